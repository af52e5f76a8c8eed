import { createHash } from "node:crypto";
import { Lane } from "../clock/lane.ts";
import type { Settings } from "../definitions/kinds/settings.ts";
import { errorCode, errorText } from "../messages/wording.ts";
import { readPassword } from "../store/home/vault.ts";
import { MINUTE_MS } from "../time/duration.ts";
import { isLoopback, type Notice, Undelivered } from "./notifier.ts";

type Smtp = NonNullable<Settings["smtp"]>;

/** RFC 5321, 4.5.3.2. A client that gives up sooner after the data sends again what the server has taken. */
const TIMEOUTS = { connectionTimeout: MINUTE_MS, greetingTimeout: 5 * MINUTE_MS, socketTimeout: 10 * MINUTE_MS };

const digest = (text: string): string => createHash("sha256").update(text).digest("hex");

/** It is another with another password, of which it holds too little to guess it by. */
export function smtpLogin(
  { host, port, user, passwordFile }: Smtp,
  password = passwordFile && readPassword(passwordFile),
): string {
  return JSON.stringify([host, port, user, digest(password ?? "").slice(0, 6)]);
}

const isFinal = (error: unknown): boolean => ((error as { responseCode?: number }).responseCode ?? 0) >= 500;

/** Sends each e-mail over a connection of its own. They log in one at a time, as a few wrong passwords lock an account. */
export class Mailer {
  private readonly logins = new Lane(1);
  private rejection: { readonly error: Undelivered; readonly atMs: number } | undefined;

  async send({ id, to, at, subject, text, link }: Notice, smtp: Settings["smtp"], allowedAtMs: number): Promise<void> {
    if (!smtp) throw new Error('the settings have no "smtp"');
    const { host, from, user, passwordFile, tls = isLoopback(host) ? "none" : "starttls" } = smtp;
    const pass = passwordFile && readPassword(passwordFile);
    const { default: Connection } = await import("nodemailer/lib/smtp-connection");
    const { default: Composer } = await import("nodemailer/lib/mail-composer");
    const mail = new Composer({
      from,
      to,
      subject,
      text: link ? `${text}\n\n${link}` : text,
      headers: { "Auto-Submitted": "auto-generated" },
      date: new Date(at),
      messageId: `<${id}@jobnet>`,
    }).compile();
    const connection = new Connection({
      host,
      port: smtp.port ?? (tls === "implicit" ? 465 : 25),
      secure: tls === "implicit",
      requireTLS: tls === "starttls",
      ignoreTLS: tls === "none",
      ...TIMEOUTS,
    });
    const broken = new Promise<never>((_, reject) => {
      connection.on("error", reject).on("end", () => reject(new Error("the server has closed the connection")));
    });
    const step = (begin: (done: (error?: Error | null) => void) => void): Promise<void> =>
      Promise.race([
        new Promise<void>((resolve, reject) => begin((error) => (error ? reject(error) : resolve()))),
        broken,
      ]);
    const logIn = async (): Promise<void> => {
      if (this.rejection && this.rejection.atMs >= allowedAtMs) throw this.rejection.error;
      await step((done) => connection.login({ user, pass }, done)).catch((error: unknown) => {
        if (errorCode(error) !== "EAUTH" || !isFinal(error)) throw error;
        this.rejection = {
          error: new Undelivered(errorText(error), { rejectedLogin: smtpLogin(smtp, pass) }),
          atMs: performance.now(),
        };
        throw this.rejection.error;
      });
    };
    try {
      await step((done) => connection.connect(done));
      if (user && connection.allowsAuth) await this.logins.take(logIn);
      await step((done) => connection.send(mail.getEnvelope(), mail.createReadStream(), done));
      connection.quit();
    } catch (error) {
      connection.close();
      // Without a server's code, it is an address that cannot be written.
      const isPermanent = isFinal(error) || (errorCode(error) === "EENVELOPE" && !("responseCode" in (error as Error)));
      throw isPermanent ? new Undelivered(errorText(error), { isPermanent }) : error;
    }
  }
}
