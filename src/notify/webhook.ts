import { webhookOf } from "../definitions/base/destination.ts";
import { shorten } from "../messages/wording.ts";
import { DAY_MS, SECOND_MS } from "../time/duration.ts";
import { isLoopback, type Notice, Undelivered } from "./notifier.ts";

const TIMEOUT_MS = 30 * SECOND_MS;
/** Of the statuses below 500, only these say that the same request may do better later. */
const PASSING = [408, 421, 425, 429];
const MAX_WAIT_MS = DAY_MS;
const LINK_TEXT = "Open in jobnet";
/** A section of Slack's takes 3,000 characters, and a message to Teams 28 KB. */
const MAX_TEXT = { slack: 3000, teams: 6000 };

const forSlack = (text: string): string =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Slack and Teams get the text in elements that read no mark-up, so it cannot mention anyone or hide a link. */
const BODIES = {
  json: ({ to: _, ...notice }: Notice) => notice,
  slack: ({ subject, text, link }: Notice) => ({
    text: forSlack(subject),
    mrkdwn: false,
    blocks: [
      { type: "section", text: { type: "plain_text", text: shorten(text, MAX_TEXT.slack), emoji: false } },
      ...(link ? [{ type: "section", text: { type: "mrkdwn", text: `<${forSlack(link)}|${LINK_TEXT}>` } }] : []),
    ],
  }),
  teams: ({ subject, text, link }: Notice) => ({
    type: "message",
    attachments: [
      {
        contentType: "application/vnd.microsoft.card.adaptive",
        content: {
          type: "AdaptiveCard",
          version: "1.2",
          body: [
            { type: "RichTextBlock", inlines: [{ type: "TextRun", text: subject, weight: "bolder" }] },
            { type: "RichTextBlock", inlines: [{ type: "TextRun", text: shorten(text, MAX_TEXT.teams) }] },
          ],
          actions: link ? [{ type: "Action.OpenUrl", title: LINK_TEXT, url: link }] : [],
        },
      },
    ],
  }),
};

export async function postWebhook(notice: Notice): Promise<void> {
  const { url, format } = webhookOf(notice.to);
  const credentials = (url.username || url.password) && percentDecoded(`${url.username}:${url.password}`);
  [url.username, url.password] = ["", ""];
  const response = await fetch(url, {
    method: "POST",
    headers: {
      "Content-Type": "application/json",
      "Idempotency-Key": notice.id,
      ...(credentials && { Authorization: `Basic ${credentials.toString("base64")}` }),
    },
    body: JSON.stringify(BODIES[format](notice)),
    redirect: "manual",
    proxy: isLoopback(url.hostname) ? false : undefined,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  await response.body?.cancel();
  if (response.ok) return;
  const { status, headers } = response;
  const waitMs = waitAskedBy(headers);
  const isPermanent = status < 500 && !PASSING.includes(status) && (waitMs === undefined || status < 400);
  throw new Undelivered(`it answered with status ${status}`, { isPermanent, waitMs });
}

function percentDecoded(text: string): Buffer {
  return Buffer.from(
    text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    "latin1",
  );
}

/** `Retry-After` has seconds, or a date by the receiver's clock. */
function waitAskedBy(headers: Headers): number | undefined {
  const asked = headers.get("Retry-After")?.trim() ?? "";
  const waitMs = /^\d+$/.test(asked)
    ? Number(asked) * SECOND_MS
    : Date.parse(asked) - (Date.parse(headers.get("Date") ?? "") || Date.now());
  return Number.isNaN(waitMs) ? undefined : Math.min(Math.max(0, waitMs), MAX_WAIT_MS);
}
