import { asLineBytes, readable } from "../text/text.ts";

// The text of git's commits and tags. It need not be UTF-8, so it is handled as one character for each byte.

export interface GitText {
  /** Whole lines, each with its line break. A line that starts with a space continues the one before. */
  readonly headers: string;
  readonly message: string;
}

export function parseGitText(content: Buffer): GitText {
  const text = content.toString("latin1");
  const end = text.indexOf("\n\n");
  return end === -1
    ? { headers: text, message: "" }
    : { headers: text.slice(0, end + 1), message: text.slice(end + 2) };
}

export const formatGitText = ({ headers, message }: GitText) => Buffer.from(`${headers}\n${message}`, "latin1");

export function headerOf({ headers }: GitText, name: string): string | undefined {
  return headers
    .split("\n")
    .find((line) => line.startsWith(`${name} `))
    ?.slice(name.length + 1);
}

/** A commit's headers after its tree and parents. */
export const ownHeaders = ({ headers }: GitText) => headers.replace(/^tree \w+\n(parent \w+\n)*/, "");

export const withoutSignatures = (headers: string) =>
  headers.replace(/(?<=^|\n)(gpgsig|gpgsig-sha256|mergetag) [^\n]*\n( [^\n]*\n)*/g, "");

const TAG_SIGNATURE = /(?<=^|\n)-----BEGIN (PGP SIGNATURE|PGP MESSAGE|SSH SIGNATURE|SIGNED MESSAGE)-----\n.*$/s;

export const withoutTagSignature = (message: string) => message.replace(TAG_SIGNATURE, "");

/** Text for people to read, from bytes in the encoding that the object names. */
export function decoded(source: GitText, bytes: string): string {
  const encoding = /[^ -~\n]/.test(bytes) ? headerOf(source, "encoding") : undefined;
  try {
    return encoding === undefined ? readable(bytes) : new TextDecoder(encoding).decode(Buffer.from(bytes, "latin1"));
  } catch {
    return readable(bytes);
  }
}

/** A message as Muse keeps it. `messageInGit` gives the usual one back byte for byte. */
export const messageInMuse = (source: GitText) => decoded(source, source.message).replace(/\n$/, "");

export const messageInGit = (message: string) =>
  message === "" ? "" : `${asLineBytes(message.replaceAll("\0", ""))}\n`;

/** Past this time, a count of microseconds is no longer exact. */
const LATEST_SECONDS = 9e9;

/** Who an `author` or `tagger` line names, as `Name <address>`, and when. A time that makes no sense is 0. */
export function personIn(source: GitText, role: "author" | "tagger"): { who: string; seconds: number } {
  const line = headerOf(source, role) ?? "";
  const [, who = line, time = "0"] = /^(.*>) *(\d+)?/s.exec(line) ?? [];
  return { who: decoded(source, who).replace(/ ?<>$/, ""), seconds: Number(time) < LATEST_SECONDS ? Number(time) : 0 };
}

/** The value of an `author` line. `who` is a name, with or without an address. */
export function personLine(who: string, addresses: ReadonlyMap<string, string>, at: string): string {
  const [, name = who, address = addresses.get(who) ?? ""] = /^(.*?) *<([^<>]*)> *$/s.exec(who) ?? [];
  const clean = (text: string) => asLineBytes(text.replace(/[<>\p{Cc}]+/gu, " ").trim());
  return `${clean(name) || "unknown"} <${clean(address)}> ${Math.max(0, Math.floor(Date.parse(at) / 1000) || 0)} +0000`;
}
