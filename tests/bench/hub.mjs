import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";

export async function withProcess(child, work) {
  const exited = once(child, "exit");
  try {
    await work(child);
  } finally {
    child.kill();
    await exited;
  }
}

export function withHub(bench, name, work) {
  const data = join(bench.folder, `hub-${name}`);
  const token = bench.muse(bench.folder, "hub", "token", "create", "--data", data, "--user", "bench").trim();
  const options = { env: bench.env, stdio: ["ignore", "pipe", "inherit"] };
  return withProcess(
    spawn(bench.installed.muse, ["hub", "serve", "--data", data, "--port", "0"], options),
    async (hub) => {
      const [url] = await once(createInterface({ input: hub.stdout }), "line");
      bench.muse(bench.folder, "auth", "login", "--hub", url, "--token", token);
      await work(`${url}/bench/${name}`, hub.pid, token);
    },
  );
}

/**
 * Gives `work` an address that leads to `url` through this process, and a function that counts the bytes each way while
 * something runs. Calls must go through the client, since waiting for a child process would stop the relay.
 */
export async function withCountingRelay(bench, url, token, work) {
  let bytes = { up: 0, down: 0 };
  const server = createServer((client) => {
    const upstream = connect(Number(new URL(url).port), "127.0.0.1");
    for (const [from, to, direction] of [
      [client, upstream, "up"],
      [upstream, client, "down"],
    ]) {
      from
        .on("error", () => {})
        .on("data", ({ length }) => (bytes[direction] += length))
        .pipe(to);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  try {
    await bench.client.call("auth.login", { cwd: bench.folder, hub: origin, token });
    await work(origin + new URL(url).pathname, async (run) => {
      bytes = { up: 0, down: 0 };
      await run();
      return bytes;
    });
  } finally {
    server.close();
  }
}
