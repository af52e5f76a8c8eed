import type { Command } from "commander";
import { objectOf } from "../../direct/listings.ts";
import { command } from "../support/options.ts";
import { localTime, presentDone } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { listCommand, presentList } from "./list-commands.ts";

export function addMailCommands(program: Command): void {
  const mail = program.command("mail").description("read mailboxes, and confirm requests");
  const outbox = program.command("outbox").description("see and steer what has not been delivered");

  listCommand(mail, "list [mailbox]", "list messages and requests", "jobnet mail list OPERATORS --open")
    .option("--open", "only requests that a job waits for")
    .action(async (mailbox: string | undefined, options: object, self: Command) =>
      presentList(self, await remoteClient(self)("listMail", { mailbox, ...options }), {
        ID: (one) => one.id,
        MAILBOX: (one) => one.mailbox,
        TIME: (one) => localTime(one.at),
        FROM: objectOf,
        REQUEST: (one) => (one.open ? "open" : one.confirmedBy && `confirmed by ${one.confirmedBy}`),
        TEXT: (one) => one.text,
      }),
    );

  listCommand(outbox, "list", "list it", "jobnet outbox list").action(async (options: object, self: Command) =>
    presentList(self, await remoteClient(self)("listOutbox", options), {
      ID: (one) => one.id,
      TO: (one) => one.to,
      FROM: objectOf,
      TRIES: (one) => one.tries,
      "NEXT TRY": (one) => (one.parked ? "parked" : localTime(one.nextTryAt)),
      "LAST ERROR": (one) => one.lastError,
    }),
  );
  command(outbox, "retry", "try all of it now", "jobnet outbox retry").action(async (_: object, self: Command) =>
    presentDone(self, await remoteClient(self)("retryOutbox", {})),
  );

  for (const [parent, word, operation, description] of [
    [mail, "confirm", "confirmMail", "confirm a request, so that its job may start"],
    [mail, "delete", "deleteMail", "delete a message"],
    [outbox, "discard", "discardMessage", "give up on one message"],
  ] as const) {
    command(parent, `${word} <id>`, description, `jobnet ${parent.name()} ${word} 12`).action(
      async (id: string, _: object, self: Command) => presentDone(self, await remoteClient(self)(operation, { id })),
    );
  }
}
