import { digest } from "../common.ts";
import { setText, splice } from "../patch.ts";
import { parse } from "../xml.ts";
import { EID_REFERENCES } from "./model.ts";
import { eid } from "./pieces.ts";

const PLATFORMS = ["Linux", "Apple Macintosh", "Microsoft Windows"];

export function noise(text, seed) {
  const root = parse(text);
  // A new id depends only on the old one, so references follow without a table.
  const reissue = (old) => (/^\d+$/.test(old) ? BigInt(old) + (BigInt(seed) << 32n) : eid(`${seed} ${old}`));
  const platform = root.all("Score/metaTag").find((tag) => tag.attr("name") === "platform");
  return splice(text, [
    setText(root.one("programRevision"), digest(`${seed}`).toString("hex").slice(0, 7)),
    platform?.text && [platform.openEnd, platform.closeStart, PLATFORMS.at(seed % PLATFORMS.length)],
    ...root.deep(`eid|${EID_REFERENCES}`).map((element) => setText(element, reissue(element.text))),
  ]);
}
