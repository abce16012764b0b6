import { isUtf8 } from "node:buffer";
import { PassThrough, pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { refusal } from "../errors.ts";
import { batched, type Chunks } from "./command-io.ts";

export interface Member {
  readonly path: string;
  readonly mode: number;
  /** The content of a link is its target. */
  readonly isLink: boolean;
  readonly size: number;
  content(): Iterable<Uint8Array>;
}

const BLOCK = 512;
const [FILE_TYPE, LINK_TYPE, LINK_MODE] = [0o100000, 0o120000, 0o777];

/** Each function returns the bytes of an archive, and reads only one member at a time. */
export const ARCHIVE_FORMATS = {
  async "tar.gz"(members: readonly Member[], mtime: Date): Promise<Chunks> {
    const { Header, Pax } = await import("tar");
    function* blocks() {
      for (const member of members) {
        const { path, mode, size, content } = member;
        const fields = member.isLink ? { path, size: 0, mtime, linkpath: targetOf(member) } : { path, size, mtime };
        const kind = member.isLink
          ? { type: "SymbolicLink" as const, mode: LINK_MODE }
          : { type: "File" as const, mode };
        const block = Buffer.alloc(BLOCK);
        const needsExtension = new Header({ ...fields, ...kind, uid: 0, gid: 0 }).encode(block);
        if (needsExtension) yield new Pax(fields).encode();
        yield block;
        if (member.isLink) continue;
        yield* content();
        yield Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);
      }
      yield Buffer.alloc(2 * BLOCK);
    }
    // A failure destroys the last stream, and so reaches whoever reads it.
    return pipeline(Readable.from(batched(blocks())), createGzip({ chunkSize: 1 << 18 }), () => {});
  },

  async zip(members: readonly Member[], mtime: Date): Promise<Chunks> {
    const misread = members.find(({ path }) => /\\|^[a-z]:/i.test(path));
    if (misread !== undefined) {
      throw refusal(
        "unsafe-path",
        `A zip file cannot hold ${JSON.stringify(misread.path)}: readers take a backslash or drive letter for a place.`,
        "Use --format tar.gz.",
      );
    }
    const { ZipFile } = (await import("yazl")).default;
    const zip = new ZipFile();
    const output = zip.outputStream.pipe(new PassThrough());
    const fail = (error: Error) => output.destroy(error);
    zip.on("error", fail);
    for (const { path, mode, isLink, size, content } of members) {
      zip.addReadStreamLazy(path, { mode: isLink ? LINK_TYPE | LINK_MODE : FILE_TYPE | mode, mtime, size }, (give) => {
        const stream = Readable.from(content(), { objectMode: false }).on("error", fail);
        const stop = () => stream.destroy();
        output.once("close", stop);
        stream.once("close", () => output.off("close", stop));
        give(null, stream);
      });
    }
    zip.end();
    return output;
  },
};

export type ArchiveFormat = keyof typeof ARCHIVE_FORMATS;

function targetOf({ path, content }: Member): string {
  const target = Buffer.concat([...content()]);
  if (isUtf8(target)) return target.toString();
  throw refusal("unsafe-path", `The target of the link ${JSON.stringify(path)} is not UTF-8.`, "Use --format zip.");
}
