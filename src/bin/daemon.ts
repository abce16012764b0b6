import { main } from "../daemon/main.ts";

void main(process.argv[2], { ...process.env }).then((code) => process.exit(code));
