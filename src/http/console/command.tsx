import { z } from "zod";
import { runDirectCommand } from "../../direct/commands.ts";
import type { Session } from "../../direct/words.ts";
import { readCookie, writeCookie } from "./cookies.ts";
import { editorLink } from "./editor.tsx";
import { Hidden } from "./forms.tsx";
import { SheetTable } from "./tables.tsx";
import { download, link, PAGE_SIZE, type Pages, paging } from "./visit.ts";

const word = z.string().max(140).optional().catch(undefined);
const sessionSchema = z.object({
  owner: word,
  network: word,
  job: word,
  active: word,
  quietMailbox: z.boolean().optional(),
});

function sessionOf(cookie = "{}"): Session {
  try {
    return sessionSchema.parse(JSON.parse(cookie));
  } catch {
    return {};
  }
}

export const commandPages: Pages = {
  async "POST /command"(v) {
    const { c, form } = v;
    const { line = "" } = form;
    const session = sessionOf(readCookie(c, "session"));
    const { page, limit, slice } = paging({ ...v, query: form }, PAGE_SIZE * 4);
    const answer = await runDirectCommand(v.client, session, line, limit - 1);
    writeCookie(c, "session", JSON.stringify(sessionSchema.parse(session)));
    switch (answer.kind) {
      case "sheet": {
        const { sheet } = answer;
        const next = (
          <form method="post" action="/command" class="pager">
            <Hidden values={{ line, page: page + 1 }} />
            <button type="submit">Next →</button>
          </form>
        );
        const rows = sheet.rows.length < limit ? slice(sheet.rows) : sheet.rows;
        return {
          title: sheet.title,
          aside: <code>{line}</code>,
          body: (
            <>
              <SheetTable v={v} sheet={sheet} rows={rows} />
              {sheet.more && next}
            </>
          ),
        };
      }
      case "text":
        return {
          title: line,
          body: (
            <p class="banner text" role="status">
              {answer.text}
            </p>
          ),
        };
      case "file":
        return download(v, answer);
      case "edit":
        await v.client("openDraft", answer.draft);
        return c.redirect(editorLink(answer.draft), 303);
      case "logon":
        return c.redirect(link("/nodes", { node: answer.node, user: answer.user }), 303);
      case "activity":
        return c.redirect("/log", 303);
      case "quit":
        return c.redirect("/logout", 307);
    }
  },
};
