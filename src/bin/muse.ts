#!/usr/bin/env node
import { loadCompiled } from "../client/cli/compiled.ts";

loadCompiled("./cli.cjs");
