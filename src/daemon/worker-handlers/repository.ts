import { examineAttributes } from "../../core/merge/ineffective-rules.ts";
import {
  getConfig,
  getUserConfig,
  isUserKey,
  setConfig,
  setUserConfig,
  showConfig,
} from "../../core/operations/repository/config.ts";
import { init } from "../../core/operations/repository/init.ts";
import { CONFIG_RECORD } from "../../core/repository/config.ts";
import { requireRoot } from "../../core/repository/repository.ts";
import { setTrust } from "../../core/repository/trust.ts";
import { domainNamed } from "../../plugins/built-in.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import type { Call } from "../requests/handler.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

function changeSetting<Value extends string | null>(
  call: Call,
  { key, global }: { key: string; global?: boolean },
  value: Value,
) {
  return global || isUserKey(key)
    ? setUserConfig(call.caller, key, value)
    : setConfig(call.openContext(), { key, value });
}

export const handlers: Handlers<Areas["repository"]> = {
  init: (params, { caller }) => init(caller, params, (domain) => domainNamed(domain).suggestedIgnores),
  trust({ revoke }, { caller }) {
    const root = requireRoot(caller.cwd);
    setTrust(root, caller.configDir, !revoke);
    return { root, trusted: !revoke };
  },
  "config.show": inWorktree(showConfig),
  "config.get": ({ key, global }, call) =>
    global || isUserKey(key) ? getUserConfig(call.caller, key) : getConfig(call.openContext(), { key }),
  "config.set": ({ value, ...params }, call) => changeSetting(call, params, value),
  "config.unset": (params, call) => changeSetting(call, params, null),
  "config.edit": inWorktree(({ repo }) => ({ path: repo.recordPath(CONFIG_RECORD) })),
  attributes: inWorktree(async (ctx) => {
    const { attributes, warnings } = await examineAttributes(ctx);
    for (const warning of warnings) ctx.task.warn(warning);
    return attributes;
  }),
};
