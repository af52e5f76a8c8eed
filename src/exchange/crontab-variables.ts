import { destinationKind } from "../definitions/base/destination.ts";
import { inheritedFields } from "../definitions/kinds/defaults.ts";
import { cite } from "../messages/wording.ts";
import { isTimeZone } from "../time/zoned-time.ts";
import { BadLine, type Warn } from "./crontab-times.ts";

const MAX_RECIPIENTS = 100;
const ASSIGNMENT = /^("[^"=]*"|'[^'=]*'|[^ \t=]+)[ \t]*=(.*)$/s;

const WITHOUT_EFFECT = new Map([
  ["MAILFROM", "the sender is the setting smtp.from"],
  ["CONTENT_TYPE", "messages are plain text"],
  ["CONTENT_TRANSFER_ENCODING", "messages are plain text"],
  ["RANDOM_DELAY", "starts are not delayed"],
]);

/** What the lines so far have set for the entries that follow. */
export class CrontabVariables {
  readonly env = new Map<string, string>();
  /** Nothing before the first MAILTO. */
  recipients: string[] | undefined;
  timezone: string | undefined;
  /** CRON_TZ names no zone, so it is not known when an entry is due. */
  zoneIsUnknown = false;

  /** Takes the line if it sets a variable, and says whether it does. */
  read(line: string, warn: Warn): boolean {
    const [, left, right = ""] = ASSIGNMENT.exec(line) ?? [];
    if (left === undefined) return false;
    const [name, value] = [unquoted(left), unquoted(right.trim())];
    if (name === "__proto__" || !inheritedFields.env.safeParse({ [name]: "" }).success) {
      throw new BadLine(
        `the variable ${cite(name)} cannot be set; use letters, digits and "_", and no JOBNET_ in front`,
      );
    }
    if (name === "LOGNAME") {
      warn("LOGNAME is left out, as cron does not let a crontab change it");
      return true;
    }
    this.env.set(name, value);
    if (WITHOUT_EFFECT.has(name))
      warn(`${name} has no equivalent, and is only a variable; ${WITHOUT_EFFECT.get(name)}`);
    if (name === "MAILTO") this.readRecipients(value, warn);
    if (name === "CRON_TZ") this.readZone(value);
    return true;
  }

  private readZone(value: string): void {
    this.timezone = isTimeZone(value) ? value : undefined;
    this.zoneIsUnknown = value !== "" && !this.timezone;
    if (this.zoneIsUnknown) throw new BadLine(`CRON_TZ ${cite(value)} is not a known time zone such as Europe/Berlin`);
  }

  private readRecipients(value: string, warn: Warn): void {
    const given = [...new Set(value.match(/[^\s,]+/g))];
    const isUsable = (one: string): boolean =>
      /^\w[\w.+=%/'@-]*$/.test(one) && ["email", "mailbox"].includes(destinationKind(one) ?? "");
    this.recipients = given.filter(isUsable).slice(0, MAX_RECIPIENTS);
    if (this.recipients.length > 0) {
      warn("mailing the output has no equivalent; a message says that there is output, which stays in the sysout");
    }
    const local = this.recipients.filter((one) => !one.includes("@"));
    if (local.length > 0) warn(`mail to a local user goes to the jobnet mailbox of that name: ${local.join(", ")}`);
    const unusable = given.find((one) => !isUsable(one));
    if (unusable) throw new BadLine(`MAILTO ${cite(unusable)} is neither an e-mail address nor a mailbox name`);
    if (given.length > MAX_RECIPIENTS)
      throw new BadLine(`MAILTO has more than the ${MAX_RECIPIENTS} addresses allowed`);
  }
}

function unquoted(text: string): string {
  const [quote] = /^["']/.exec(text) ?? [];
  if (!quote) return text;
  const end = text.indexOf(quote, 1);
  if (end === text.length - 1) return text.slice(1, -1);
  throw new BadLine(
    end < 0 ? `the quote in ${cite(text)} is not closed` : `${cite(text)} goes on after its closing quote`,
  );
}
