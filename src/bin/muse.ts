#!/usr/bin/env node
import { loadPiece } from "../client/cli/compiled.ts";

loadPiece("./cli.cjs");
