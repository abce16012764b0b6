// Preloaded into a daemon on Linux, this makes its watches behave as libuv's source says that they do on macOS:
//
// - All watches share one stream, which delivers events 50 ms late.
// - Adding or closing any watch restarts the stream, and what it had not delivered is lost.
// - Notices of dropped events are discarded. If the file `drop` beside the socket holds N, every Nth event about a
//   working file is dropped, while those about a cookie still come.
//
// The file `watches` there lists the paths that are watched.
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");
const { dirname } = require("node:path");
const { isMainThread } = require("node:worker_threads");

const LATENCY_MS = 50;

function imitateMacOs(controls) {
  const { watch } = fs;
  const watches = new Map();
  let undelivered = [];
  let events = 0;
  let insideNode = false;
  const restartStream = () => {
    undelivered = [];
    fs.writeFileSync(`${controls}/watches`, [...watches.values()].join("\n"));
  };
  setInterval(() => {
    for (const deliver of undelivered.splice(0)) deliver();
  }, LATENCY_MS).unref();

  fs.watch = (path, options, listener) => {
    // On Linux, Node makes a recursive watch out of many plain ones.
    if (insideNode || /recursive_watch/.test(new Error().stack)) return watch(path, options, listener);
    insideNode = true;
    const watcher = watch(path, options, (...event) => {
      const every = fs.existsSync(`${controls}/drop`) ? Number(fs.readFileSync(`${controls}/drop`, "utf8")) : 0;
      const dropped = !`${path}/${event[1]}`.includes("/.muse/") && ++events % every === 0;
      if (!dropped) undelivered.push(() => listener(...event));
    });
    insideNode = false;
    const close = watcher.close.bind(watcher);
    watcher.close = () => {
      if (watches.delete(watcher)) restartStream();
      close();
    };
    watches.set(watcher, path);
    restartStream();
    return watcher;
  };
  syncBuiltinESMExports();
  Object.defineProperty(process, "platform", { value: "darwin" });
}

if (isMainThread) imitateMacOs(dirname(process.env.MUSE_SOCKET));
