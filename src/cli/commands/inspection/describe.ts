import { defineCommand } from "../../command.ts";
import { flag, optional, text } from "../../inputs.ts";

export const describe = defineCommand({
  summary: "Name a commit after the nearest tag or release",
  inputs: {
    revision: optional("[revision]", "HEAD by default", "revision"),
    ref: text("-r, --ref <revision>", "the commit", "revision"),
    long: flag("-l, --long", "always print <tag>-<distance>-g<id>"),
    require_tag: flag("-t, --require-tag", "fail where there is no tag"),
    match: text("--match <glob>", "only tags that fit, as with 'v*'"),
  },
  async run({ revision, ref = revision, ...params }, cli) {
    cli.show(await cli.call("describe", { ref, ...params }), ({ name }) => name);
  },
});
