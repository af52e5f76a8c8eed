import { randomUUID } from "node:crypto";
import { closeSync, constants, existsSync, openSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import type { Carrier } from "./shell.ts";

/** One ssh may ask for several keys' passphrases, and for a password. */
const MOST_ANSWERS = 8;

/*
 * The ssh for a jump host inherits this program. What is given as a passphrase never leaves the machine, so any ssh gets that; all else
 * only the node's own, and once. One that gets no answer would send an empty password, so it is ended.
 */
const PROGRAM = `#!/bin/sh
case $1 in
"Enter passphrase for key "*) : >"$JOBNET_ASKED.passphrase" ;;
*)
  [ "$PPID" = "$JOBNET_SSH" ] || { : >"$JOBNET_ASKED.jump"; kill "$PPID"; exit 1; }
  [ ! -e "$JOBNET_ASKED.password" ] || { kill "$PPID"; exit 1; }
  : >"$JOBNET_ASKED.password" || exit 1 ;;
esac
IFS= read -r answer <"$JOBNET_ASKED" && printf '%s\\n' "$answer"
`;

const QUESTIONS = ["passphrase", "password", "jump"] as const;

/** Hands a secret to one ssh, through a FIFO. In its environment, a SendEnv could pass it on. */
export class AskPass implements Disposable {
  private readonly stem: string;
  private descriptor: number | undefined;

  constructor(folder: string) {
    this.stem = join(folder, randomUUID());
  }

  async offer(secret: string, { command, cwd, env }: Carrier): Promise<Carrier> {
    const { stem } = this;
    writeFileSync(`${stem}.sh`, PROGRAM, { mode: 0o700 });
    await Bun.spawn(["mkfifo", "-m", "600", stem]).exited;
    this.descriptor = openSync(stem, constants.O_RDWR | constants.O_NONBLOCK);
    writeSync(this.descriptor, `${secret}\n`.repeat(MOST_ANSWERS));
    return {
      command: ["/bin/sh", "-c", 'export JOBNET_SSH=$$; exec "$@"', "sh", ...command],
      cwd,
      env: { ...env, SSH_ASKPASS: `${stem}.sh`, SSH_ASKPASS_REQUIRE: "force", JOBNET_ASKED: stem },
    };
  }

  wasAskedFor(question: (typeof QUESTIONS)[number]): boolean {
    return existsSync(`${this.stem}.${question}`);
  }

  [Symbol.dispose](): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    for (const ending of ["", ".sh", ...QUESTIONS.map((question) => `.${question}`)])
      rmSync(this.stem + ending, { force: true });
  }
}
