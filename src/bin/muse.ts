#!/usr/bin/env node
import { main } from "../client/run/main.ts";

const [, program = "", ...argv] = process.argv;
void main(program, argv).then((code) => process.exit(code));
