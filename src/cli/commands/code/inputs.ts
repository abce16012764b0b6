import { operand, text, texts } from "../../inputs.ts";

export const address = operand("<address>", "a symbol, as in src/cart.py::Cart.total", "file");

export const filters = {
  kind: text("-k, --kind <kind>", "only this kind of symbol, such as function, method, class or import"),
  language: text("-l, --language <name>", "only this language"),
  paths: texts("-f, --file <path>", "only this file, folder or glob; may be repeated", "file"),
};

export const selection = { commit: text("-c, --commit <revision>", "HEAD by default", "revision"), ...filters };
