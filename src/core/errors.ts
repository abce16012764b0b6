export interface ErrorFacts {
  /** Stable, for programs. */
  readonly code: string;
  readonly message: string;
  /** What to do next. */
  readonly hints?: readonly string[];
  readonly data?: Readonly<Record<string, unknown>>;
  /** 1 when the user can put it right by asking differently; 3 for I/O, transport and internal failures. */
  readonly exitCode?: 1 | 3;
}

export class MuseError extends Error {
  readonly facts: Required<ErrorFacts>;

  constructor(facts: ErrorFacts) {
    super(facts.message);
    this.facts = { hints: [], data: {}, exitCode: 1, ...facts };
  }
}

/** An error for a request that the user has to change or correct. */
export function refusal(code: string, message: string, ...hints: string[]): MuseError {
  return new MuseError({ code, message, hints });
}

export function damaged(file: string, cause: string): MuseError {
  return new MuseError({
    code: "damaged-repository",
    message: `${file} is damaged: ${cause}.`,
    hints: ["Restore the file from a backup or from another copy of the repository."],
    data: { file },
    exitCode: 3,
  });
}

export const isDamage = (error: unknown): error is MuseError =>
  error instanceof MuseError && error.facts.code === "damaged-repository";

/** Null if `work` finds damage. */
export function unlessDamaged<T>(work: () => T): T | null {
  try {
    return work();
  } catch (error) {
    if (isDamage(error)) return null;
    throw error;
  }
}

/** `name` is how the user can find the object: its file, or its id. */
export function missingObject(name: string, object_id: string): MuseError {
  return new MuseError({
    code: "missing-object",
    message: `The object ${name} is missing.`,
    hints: ["Restore it from a backup or from another copy of the repository."],
    data: { object_id },
    exitCode: 3,
  });
}

/** `needed` names what the file uses and this build lacks. */
export function needsUpgrade(file: string, needed: string): MuseError {
  return new MuseError({
    code: "unsupported-format",
    message: `${file} was written by a newer Muse, and needs ${needed.slice(0, 200)}.`,
    hints: ["Nothing was changed. Upgrade Muse to work in this repository."],
    data: { file },
  });
}

export function cancelled(): MuseError {
  return refusal("cancelled", "Cancelled.");
}

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

export function isMissing(error: unknown): boolean {
  const code = systemCode(error);
  return code === "ENOENT" || code === "ENOTDIR";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Formats paths for a message, one per line, up to 20. The error's data should carry all of them. */
export function listPaths(paths: readonly string[]): string {
  const shown = paths.slice(0, 20).map((path) => `\n  ${path}`);
  return shown.join("") + (paths.length > shown.length ? `\n  and ${paths.length - shown.length} more` : "");
}

const SYSTEM_HINTS: Readonly<Record<string, string>> = {
  ENOSPC: "Free some disk space, then run the command again.",
  EDQUOT: "Free some of your disk quota, then run the command again.",
  EACCES: "Check the permissions of that path, then run the command again.",
  EPERM: "Check the permissions of that path, then run the command again.",
  EROFS: "The volume is read-only. Work in a writable copy.",
};

export function factsOf(error: unknown): Required<ErrorFacts> {
  if (error instanceof MuseError) return error.facts;
  if (error instanceof Error && error.name === "AbortError") return cancelled().facts;
  const message = messageOf(error);
  const code = systemCode(error);
  if (code !== undefined && error instanceof Error && "syscall" in error) {
    const hint = SYSTEM_HINTS[code] ?? "Check that path, then run the command again.";
    return { code: "io-error", message, hints: [hint], data: { errno: code }, exitCode: 3 };
  }
  return { code: "internal", message, hints: ["`muse daemon logs` has the details."], data: {}, exitCode: 3 };
}
