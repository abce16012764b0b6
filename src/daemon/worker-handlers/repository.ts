import { examineAttributes } from "../../core/merge/ineffective-rules.ts";
import { getConfig, setConfig, showConfig } from "../../core/operations/repository/config.ts";
import { init } from "../../core/operations/repository/init.ts";
import { CONFIG_RECORD } from "../../core/repository/config.ts";
import { requireRoot } from "../../core/repository/repository.ts";
import { setTrust } from "../../core/repository/trust.ts";
import { domainNamed } from "../../plugins/built-in.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import { type Handlers, inWorkspace } from "../requests/handler.ts";

export const handlers: Handlers<Areas["repository"]> = {
  init: (params, { caller }) => init(caller, params, (domain) => domainNamed(domain).suggestedIgnores),
  trust({ revoke }, { caller }) {
    const root = requireRoot(caller.cwd);
    setTrust(root, caller.configDir, !revoke);
    return { root, trusted: !revoke };
  },
  "config.show": inWorkspace(showConfig),
  "config.get": inWorkspace(getConfig),
  "config.set": inWorkspace(setConfig<string>),
  "config.unset": inWorkspace((ws, { key }) => setConfig(ws, { key, value: null })),
  "config.edit": inWorkspace(({ repo }) => ({ path: repo.recordPath(CONFIG_RECORD) })),
  attributes: inWorkspace(async (ws) => {
    const { attributes, warnings } = await examineAttributes(ws);
    for (const warning of warnings) ws.task.warn(warning);
    return attributes;
  }),
};
