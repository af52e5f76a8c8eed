import type { Command } from "commander";
import { formatAddress } from "../../definitions/base/names.ts";
import { invalid } from "../../messages/refusal.ts";
import type { Client } from "../../operations/index.ts";
import { parseAddress, parseFilter } from "../support/addresses.ts";
import { collect, command, parseAssignments } from "../support/options.ts";
import { localTime, present, presentDone, printError, table } from "../support/output.ts";
import { secrets } from "../support/prompting.ts";
import { remoteClient, remoteLogIn } from "../support/remote-client.ts";
import { listCommand, presentList } from "./list-commands.ts";

const split = (words: string[] | undefined): string[] | undefined =>
  words?.flatMap((word) => word.split(",")).filter(Boolean);

async function userOrSelf(client: Client, user: string | undefined): Promise<string> {
  return user ?? (await client("status", {})).user;
}

interface UserOptions {
  readonly type?: string;
  readonly owner?: string;
  readonly link?: string[];
  readonly mailbox?: string[];
  readonly language?: string;
  readonly profileOf?: string;
  readonly right?: string[];
}

function addProfileCommands(program: Command): void {
  const user = program.command("user").description("list, show, add, change and delete users");
  listCommand(user, "list [pattern]", "list the users", "jobnet user list").action(
    async (name: string | undefined, options: object, self: Command) =>
      presentList(self, await remoteClient(self)("listUsers", { name, ...options }), {
        USER: (one) => one.name,
        TYPE: (one) => one.type,
        OWNERS: (one) => [one.owner, ...one.owners].join(", "),
        MAILBOXES: (one) => one.mailboxes.join(", "),
        PASSWORD: (one) => (one.hasPassword ? "set" : "none"),
      }),
  );

  command(user, "show [name]", "show a profile with all its rights", "jobnet user show NIGHT-SHIFT").action(
    async (name: string | undefined, _: object, self: Command) => {
      const client = remoteClient(self);
      present(self, await client("showUser", { user: await userOrSelf(client, name) }), (one) =>
        table(
          ["USER", one.name],
          [
            ["type", one.type],
            ["owners", [one.owner, ...one.owners].join(", ")],
            ["mailboxes", one.mailboxes.join(", ")],
            ["language", one.language],
            ...Object.entries(one.rights),
          ],
        ),
      );
    },
  );

  command(
    user,
    "set <name>",
    "add a user, or change one",
    "jobnet user set NIGHT-SHIFT --type operator --link SYSDBA",
    "jobnet user set PLANNER --owner FINANCE --right cancel=no",
  )
    .alias("add")
    .option("--type <type>", "administrator, operator or general (the default)")
    .option("--owner <owner>", "the owner at logon")
    .option("--link <owners>", "all other owners; SYSDBA reaches every one", collect)
    .option("--mailbox <mailboxes>", "all mailboxes", collect)
    .option("--language <language>", "en or de")
    .option("--profile-of <user>", "start from a copy of that user's profile")
    .option("--right <right=level>", "none, read, write or delete; or yes or no", collect)
    .action(async (name: string, { link, mailbox, right = [], ...others }: UserOptions, self: Command) => {
      const rights = Object.fromEntries(
        Object.entries(parseAssignments(split(right) ?? [])).map(([key, values]) => [key, values.at(-1) ?? ""]),
      );
      presentDone(
        self,
        await remoteClient(self)("saveUser", {
          user: name,
          owners: split(link),
          mailboxes: split(mailbox),
          rights,
          ...others,
        }),
      );
    });

  command(
    user,
    "password [name]",
    "set a password; without a terminal, the lines of standard input are the new one and your present one",
    "jobnet user password NIGHT-SHIFT",
  ).action(async (name: string | undefined, _: object, self: Command) => {
    const client = remoteClient(self);
    const own = await client("showUser", { user: await userOrSelf(client, undefined) });
    const needsCurrent =
      own.hasPassword && own.type !== "administrator" && (name ?? own.name).toUpperCase() === own.name.toUpperCase();
    const answers = await secrets(
      "New password",
      ...(process.stdin.isTTY ? ["Once more"] : []),
      ...(needsCurrent ? ["Present password"] : []),
    );
    if (process.stdin.isTTY && answers.splice(1, 1)[0] !== answers[0]) throw invalid("the two passwords differ");
    const [password = "", current] = answers;
    presentDone(self, await client("setPassword", { user: name ?? own.name, password, current }));
  });

  command(user, "delete <name>", "delete a user", "jobnet user delete NIGHT-SHIFT").action(
    async (name: string, _: object, self: Command) =>
      presentDone(self, await remoteClient(self)("deleteUser", { user: name })),
  );
}

function addTokenCommands(program: Command): void {
  const printToken = (self: Command, issued: { token: string; expiresAt: string | null }): void => {
    present(self, issued, ({ token }) => token);
    printError(`It is valid until ${localTime(issued.expiresAt)}.`);
  };
  command(
    program,
    "login <user>",
    "print a token for a password",
    "export JOBNET_TOKEN=$(jobnet login NIGHT-SHIFT)",
  ).action(async (user: string, _: object, self: Command) => {
    const [password = ""] = await secrets("Password");
    printToken(self, await remoteLogIn(self, { user, password }));
  });

  const token = program.command("token").description("issue, list and revoke API tokens");
  command(token, "create [user]", "print a new token", "jobnet token create PROMETHEUS --expires-in 365d")
    .option("--label <text>", "what it is for")
    .option("--expires-in <duration>", "how long it is valid", "90d")
    .action(async (user: string | undefined, options: object, self: Command) => {
      const client = remoteClient(self);
      printToken(self, await client("createToken", { user: await userOrSelf(client, user), ...options }));
    });
  command(token, "list [user]", "list the tokens", "jobnet token list").action(
    async (user: string | undefined, _: object, self: Command) => {
      const client = remoteClient(self);
      presentList(self, await client("listTokens", { user: await userOrSelf(client, user) }), {
        ID: (one) => one.id,
        LABEL: (one) => one.label,
        CREATED: (one) => localTime(one.createdAt),
        EXPIRES: (one) => localTime(one.expiresAt),
      });
    },
  );
  command(token, "revoke <id> [user]", "revoke one", "jobnet token revoke 3fa85f645717").action(
    async (id: string, user: string | undefined, _: object, self: Command) => {
      const client = remoteClient(self);
      presentDone(self, await client("revokeToken", { id, user: await userOrSelf(client, user) }));
    },
  );
}

function addGrantCommands(program: Command): void {
  const onGrant = (name: "grantAccess" | "revokeAccess", ...usage: [string, string, string]): Command =>
    command(program, ...usage)
      .option("--user <name>", "the grantee is this user")
      .option("--owner <name>", "the grantee is each user of this owner")
      .action(
        async (
          address: string,
          { user, owner, access }: { user?: string; owner?: string; access?: string[] },
          self: Command,
        ) => {
          if (!user === !owner) throw invalid("give one of --user and --owner");
          const client = remoteClient(self);
          const grantee = { granteeType: user ? "user" : "owner", grantee: user ?? owner ?? "" };
          presentDone(
            self,
            await client(name, {
              ...(await parseAddress(client, address, "network")),
              ...grantee,
              access: split(access),
            }),
          );
        },
      );
  onGrant(
    "grantAccess",
    "grant <owner/network>",
    "let others at a network",
    "jobnet grant SALES/NIGHTLY --owner FINANCE --access read,operate",
  ).option("--access <list>", "of read (the default), write, delete and operate", collect);
  onGrant("revokeAccess", "revoke <owner/network>", "withdraw a grant", "jobnet revoke SALES/NIGHTLY --owner FINANCE");
  listCommand(program, "grants [owner/network]", "list the grants on networks", "jobnet grants SALES").action(
    async (filter: string | undefined, options: object, self: Command) =>
      presentList(self, await remoteClient(self)("listGrants", { ...parseFilter(filter, 2), ...options }), {
        NETWORK: formatAddress,
        GRANTEE: (one) => `${one.granteeType} ${one.grantee}`,
        ACCESS: (one) => one.access.join(", "),
      }),
  );
}

export function addUserCommands(program: Command): void {
  addProfileCommands(program);
  addTokenCommands(program);
  addGrantCommands(program);
}
