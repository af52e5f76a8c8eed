import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { NamedEncoding } from "../../definitions/parse/decode-text.ts";
import { readTextFile } from "../../exchange/read-files.ts";
import { invalid, Refusal } from "../../messages/refusal.ts";
import { formatFault, printError } from "./output.ts";
import { Questioner } from "./prompting.ts";

export function textOfFile(path: string, encoding?: NamedEncoding): string {
  const file = readTextFile(path, encoding);
  if ("severity" in file) throw invalid(formatFault(file));
  return file.text;
}

async function wantsToMend({ faults, message }: Refusal): Promise<boolean> {
  for (const fault of faults) printError(formatFault(fault));
  printError(message);
  using questioner = new Questioner();
  return !/^n/i.test(await questioner.ask("Edit it again? [Y/n] ", false));
}

/** Opens a text in $EDITOR and saves what comes back. On a terminal, faults lead back into the editor. A text that is not saved is kept. */
export async function editText(name: string, text: string, save: (edited: string) => Promise<void>): Promise<void> {
  const draft = join(mkdtempSync(join(tmpdir(), "jobnet-")), name);
  writeFileSync(draft, text);
  const editor = process.env.VISUAL || process.env.EDITOR || "vi";
  for (let isSaved = false; !isSaved; ) {
    try {
      const { success } = Bun.spawnSync(["/bin/sh", "-c", `${editor} "$0"`, draft], {
        stdio: ["inherit", "inherit", "inherit"],
      });
      if (!success) throw invalid(`the editor ${editor} failed`);
      const edited = textOfFile(draft, "utf-8");
      if (edited === text) printError("Not changed.");
      else await save(edited);
      isSaved = true;
    } catch (error) {
      const canMend = process.stdin.isTTY && error instanceof Refusal && error.kind === "invalid";
      if (canMend && (await wantsToMend(error).catch(() => false))) continue;
      printError(`Your text is kept in ${draft}`);
      throw error;
    }
  }
  rmSync(dirname(draft), { recursive: true });
}
