import { expect, test } from "vitest";
import { formatInputs } from "../../src/client/cli/command.ts";
import { parseWithCommander } from "../../src/client/cli/commander.ts";
import { parsePlain } from "../../src/client/cli/parse.ts";
import { COMMANDS } from "../../src/client/commands/index.ts";
import { seeded } from "../support/random.ts";

test("whatever the quick parser accepts, it reads as commander does", async () => {
  const random = seeded(1);
  let accepted = 0;
  for (const [name, entry] of Object.entries(COMMANDS)) {
    const command = typeof entry === "function" ? await entry() : null;
    if (command === null || command.passThrough) continue;
    const inputs = [...Object.values(command.inputs), ...Object.values(formatInputs(command))];
    const flags = inputs
      .filter(({ kind }) => kind === "option")
      .flatMap(({ spellings }) => spellings.join(" ").match(/(?<=^| )-[\w-]+/g));
    for (let round = 0; round < 40; round++) {
      const args = Array.from({ length: random.below(5) }, () =>
        random.pick(random.chance(0.5) && flags.length > 0 ? flags : ["a", "b", "", "1", "--", "-"]),
      );
      const quick = parsePlain(inputs, args);
      if (quick === null) continue;
      accepted++;
      expect([...quick.values()], `${name} ${args}`).toEqual([
        ...parseWithCommander(name, command, inputs, args).values(),
      ]);
    }
  }
  expect(accepted).toBeGreaterThan(500);
});
