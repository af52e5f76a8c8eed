const POSIX_SHELL = /(^|\/)(a|ba|da|k|mk|z)?sh$/;

/** The program that runs a script and, as on Linux, at most one argument for it. */
export function interpreterOf(script: string): string[] {
  const [, program, argument] = /^#![ \t]*(\S+)[ \t]*([^\n]*)/.exec(script) ?? [];
  if (!program) return ["/bin/sh"];
  return argument?.trim() ? [program, argument.trim()] : [program];
}

/** What begins with a JOB statement is for z/OS. */
export function runsInShell(script: string): boolean {
  if (/^\/\/\S* +JOB\b/.test(script)) return false;
  const [program = "", argument = ""] = interpreterOf(script);
  const named = program.endsWith("/env") ? argument.split(/\s+/).find((word) => !/^-|=/.test(word)) : program;
  return POSIX_SHELL.test(named ?? "");
}
