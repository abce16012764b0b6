import { defineCommand } from "../../command.ts";
import { flag } from "../../inputs.ts";
import { byteSize } from "../../render/size.ts";
import { dim } from "../../style.ts";

export const compact = defineCommand({
  summary: "Convert to the compact format, or repack",
  inputs: {
    off: flag("--off", "convert back to the default format, which Python Muse can open"),
    auto: flag("--auto", "only repack what is new, as the daemon does when idle"),
  },
  async run(params, cli) {
    cli.show(await cli.call("compact", params), ({ compact, converted, bytes_before, bytes_after }) => {
      const sizes = `History took ${byteSize(bytes_before)}, and now takes ${byteSize(bytes_after)}.`;
      if (!converted)
        return compact ? `Repacked. ${sizes}` : "The repository has the default format. Nothing was changed.";
      return [
        `Converted to the ${compact ? "compact" : "default"} format. ${sizes}`,
        compact && dim("Python Muse and earlier releases cannot open it now. `muse compact --off` converts back."),
      ];
    });
  },
});
