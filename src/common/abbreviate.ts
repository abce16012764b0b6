/** The first digits of an id, as messages and listings show it. */
export function shortId(id: string | null): string {
  return id?.slice(0, 12) ?? "(none)";
}

/** The first line of a commit message. */
export function subjectOf(message: string): string {
  return message.trim().split(/\r?\n/, 1).join("");
}
