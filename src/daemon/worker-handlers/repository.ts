import { examineAttributes } from "../../core/merge/ineffective-rules.ts";
import { getConfig, setConfig, showConfig } from "../../core/operations/repository/config.ts";
import { init } from "../../core/operations/repository/init.ts";
import {
  getUserConfig,
  isOnlyGlobal,
  listUserConfig,
  setUserConfig,
} from "../../core/operations/repository/user-config.ts";
import { CONFIG_RECORD } from "../../core/repository/config.ts";
import { findRoot, requireRoot } from "../../core/repository/repository.ts";
import { setTrust } from "../../core/repository/trust.ts";
import { ignoreDefaultsOf } from "../../plugins/built-in.ts";
import { looksLikeSource } from "../../plugins/code/recognise.ts";
import type { Areas } from "../../rpc/methods/index.ts";
import type { Call } from "../requests/handler.ts";
import { type Handlers, inWorktree } from "../requests/handler.ts";

function changeSetting<Value extends string | null>(
  call: Call,
  { key, global }: { key: string; global?: boolean },
  value: Value,
) {
  if (!global && !isOnlyGlobal(key)) return setConfig(call.openContext(), { key, value });
  if (!global && !/^init\./i.test(key)) call.task.warn(`${key} is global: it holds in all your repositories.`);
  return setUserConfig(call.caller, key, value);
}

export const handlers: Handlers<Areas["repository"]> = {
  async init(params, call) {
    const made = await init(call, params, ignoreDefaultsOf);
    if (params.domain === undefined && !made.reinitialised && !made.bare && looksLikeSource(made.root)) {
      call.task.warn(
        `This folder holds source code, and a ${made.domain} repository leaves out dot files and takes in build output. ` +
          "For code, run `muse init --force --domain code`.",
      );
    }
    return made;
  },
  trust({ revoke }, { caller }) {
    const root = requireRoot(caller.cwd);
    setTrust(root, caller.configDir, !revoke);
    return { root, trusted: !revoke };
  },
  "config.show": inWorktree(showConfig),
  "config.global": (_, { caller }) => listUserConfig(caller),
  "config.get": ({ key, global }, call) =>
    global || isOnlyGlobal(key) || (/^user\./i.test(key) && findRoot(call.caller.cwd) === null)
      ? getUserConfig(call.caller, key)
      : getConfig(call.openContext(), { key }),
  "config.set": ({ value, ...params }, call) => changeSetting(call, params, value),
  "config.unset": (params, call) => changeSetting(call, params, null),
  "config.edit": inWorktree(({ repo }) => ({ path: repo.recordPath(CONFIG_RECORD) })),
  attributes: inWorktree(async (ctx) => {
    const { attributes, warnings } = await examineAttributes(ctx);
    for (const warning of warnings) ctx.task.warn(warning);
    return attributes;
  }),
};
