// Preloaded into a daemon, this makes a command's Nth change to the disk go wrong. A test arms it by writing
// `<kill or an errno> <N>` to the file `fault` beside the socket, which is removed when the fault strikes.
const fs = require("node:fs");
const { dirname } = require("node:path");
const threads = require("node:worker_threads");

if (threads.isMainThread) threads.setEnvironmentData("fault", `${dirname(process.env.MUSE_SOCKET)}/fault`);
const file = threads.getEnvironmentData("fault");
const { unlinkSync } = fs;
let armed = "";
let steps = 0;

function step(syscall) {
  const plan = fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "";
  if (plan !== armed) [armed, steps] = [plan, 0];
  const [fault, at] = plan.split(" ");
  // Removing needs no space.
  if (plan === "" || (fault !== "kill" && syscall === "unlink") || ++steps < Number(at)) return;
  unlinkSync(file);
  if (fault === "kill") process.kill(process.pid, "SIGKILL");
  throw Object.assign(new Error(`${fault}: injected, ${syscall}`), { code: fault, syscall });
}

// Commands run on worker threads.
for (const syscall of threads.isMainThread ? [] : ["rename", "write", "unlink", "link"]) {
  const real = fs[`${syscall}Sync`];
  fs[`${syscall}Sync`] = (...args) => {
    step(syscall);
    return real(...args);
  };
}
