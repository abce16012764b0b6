export interface Service {
  readonly command: readonly string[];
  readonly env: readonly (readonly [name: string, value: string])[];
}

/** Exit code 1 says that a daemon is running already, which no restart will change. */
export function systemdUnit({ command, env }: Service): string {
  // systemd reads C escapes in quotes, expands % everywhere, and expands $ in a command's arguments.
  const quote = (word: string) => JSON.stringify(word).replaceAll("%", "%%");
  const words = command.map((word, at) => (at === 0 ? quote(word) : quote(word).split("$").join("$$")));
  return `[Unit]
Description=Muse daemon

[Service]
ExecStart=${words.join(" ")}
${[...env, ["MALLOC_ARENA_MAX", "2"]].map(([name, value]) => `Environment=${quote(`${name}=${value}`)}`).join("\n")}
Restart=on-failure
RestartPreventExitStatus=1

[Install]
WantedBy=default.target
`;
}

export function launchdAgent(label: string, { command, env }: Service): string {
  const string = (text: string) => `<string>${text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</string>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>Label</key>${string(label)}
  <key>ProgramArguments</key><array>${command.map(string).join("")}</array>
  <key>EnvironmentVariables</key><dict>${env.map(([name, value]) => `<key>${name}</key>${string(value)}`).join("")}</dict>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>Crashed</key><true/></dict>
</dict>
</plist>
`;
}
