// Preloaded into a daemon, this interferes with a command's changes to the disk. Tests steer it with files beside the
// socket:
//
// - `fault` holds `<action> <N>`, and is removed when it strikes, just before the Nth change. The action is `kill`, an
//   errno, or `run`, which runs the script `meddle.sh` with the path that is about to change.
// - `trace`, while it exists, gains a line of JSON for each file that is created, renamed, linked or flushed.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { dirname } = require("node:path");
const threads = require("node:worker_threads");

if (threads.isMainThread) threads.setEnvironmentData("controls", dirname(process.env.MUSE_SOCKET));
const controls = threads.getEnvironmentData("controls");
const real = { ...fs };
let armed = "";
let steps = 0;

function step(syscall, target) {
  const file = `${controls}/fault`;
  const plan = fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "";
  if (plan !== armed) [armed, steps] = [plan, 0];
  const [action, at] = plan.split(" ");
  // Removing needs no space.
  if (plan === "" || (action.startsWith("E") && syscall === "unlink") || ++steps < Number(at)) return;
  real.unlinkSync(file);
  if (action === "kill") process.kill(process.pid, "SIGKILL");
  else if (action === "run") execFileSync("/bin/sh", [`${controls}/meddle.sh`, String(target)]);
  else throw Object.assign(new Error(`${action}: injected, ${syscall}`), { code: action, syscall });
}

function trace(...event) {
  if (!fs.existsSync(`${controls}/trace`)) return;
  const fd = real.openSync(`${controls}/trace`, "a");
  real.writeSync(fd, `${JSON.stringify(event)}\n`);
  real.closeSync(fd);
}

function interfere() {
  for (const syscall of ["rename", "write", "unlink", "link"]) {
    const moves = syscall === "rename" || syscall === "link";
    fs[`${syscall}Sync`] = (...args) => {
      step(syscall, args[moves ? 1 : 0]);
      const result = real[`${syscall}Sync`](...args);
      if (moves) trace(syscall, ...args);
      return result;
    };
  }
  fs.openSync = (path, flags, mode) => {
    const fd = real.openSync(path, flags, mode);
    if (flags === "wx" || flags === "w") trace("create", path);
    return fd;
  };
  const { open } = fs.promises;
  fs.promises.open = async (path, ...rest) => {
    const handle = await open(path, ...rest);
    const sync = handle.sync.bind(handle);
    return Object.assign(handle, { sync: () => sync().then(() => trace("flush", path)) });
  };
}

// Commands run on worker threads.
if (!threads.isMainThread) interfere();
