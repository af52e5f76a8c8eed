import { BINARY } from "./binary.ts";
import { atEnd, eventually } from "./files.ts";

export function inTerminal(words, cwd, env = {}, binary = BINARY) {
  let screen = "";
  const child = Bun.spawn([binary, ...words], {
    cwd,
    env: { ...process.env, HOME: cwd, ...env },
    terminal: {
      data(_, bytes) {
        screen += Buffer.from(bytes);
      },
    },
  });
  atEnd(() => child.kill("SIGKILL"));
  const answer = async (question, keys) => {
    await eventually(() => screen.includes(question));
    child.terminal.write(keys);
  };
  return { child, answer, screen: () => screen };
}
