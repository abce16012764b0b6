import { examineAttributes } from "../../core/merge/ineffective-rules.ts";
import { getConfig, setConfig, showConfig } from "../../core/operations/repository/config.ts";
import { init } from "../../core/operations/repository/init.ts";
import { CONFIG_RECORD } from "../../core/repository/config.ts";
import { requireRoot } from "../../core/repository/repository.ts";
import { setTrust } from "../../core/repository/trust.ts";
import { domainNamed } from "../../plugins/built-in.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

export const handlers: Handlers<Areas["repository"]> = {
  init: (params, { caller }) => init(caller, params, (domain) => domainNamed(domain).suggestedIgnores),
  trust({ revoke }, { caller }) {
    const root = requireRoot(caller.cwd);
    setTrust(root, caller.configDir, !revoke);
    return { root, trusted: !revoke };
  },
  "config.show": inWorktree(showConfig),
  "config.get": inWorktree(getConfig),
  "config.set": inWorktree(setConfig<string>),
  "config.unset": inWorktree((ctx, { key }) => setConfig(ctx, { key, value: null })),
  "config.edit": inWorktree(({ repo }) => ({ path: repo.recordPath(CONFIG_RECORD) })),
  attributes: inWorktree(async (ctx) => {
    const { attributes, warnings } = await examineAttributes(ctx);
    for (const warning of warnings) ctx.task.warn(warning);
    return attributes;
  }),
};
