#!/usr/bin/env node
import { main } from "../client/cli/main.ts";

void main(process.argv.slice(2)).then((code) => process.exit(code));
