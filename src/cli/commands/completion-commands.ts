import { Argument, type Command } from "commander";
import { COMPLETION_SCRIPTS } from "../completion/completion-scripts.ts";
import { command } from "../support/options.ts";
import { printRaw } from "../support/output.ts";

export function addCompletionCommand(program: Command): void {
  command(
    program,
    "completion",
    "print the script that makes a shell complete jobnet's words",
    'eval "$(jobnet completion bash)"    # in ~/.bashrc',
    "jobnet completion fish > ~/.config/fish/completions/jobnet.fish",
  )
    .addArgument(new Argument("<shell>").choices(Object.keys(COMPLETION_SCRIPTS)))
    .action((shell: keyof typeof COMPLETION_SCRIPTS) => void printRaw(COMPLETION_SCRIPTS[shell]));
}
