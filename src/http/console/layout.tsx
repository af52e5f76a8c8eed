import { raw } from "hono/html";
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Right } from "../../definitions/kinds/user.ts";
import { Live } from "./parts.tsx";
import type { Page, Visit } from "./visit.ts";

const SECTIONS: [label: string, href: string, right?: Right][] = [
  ["Overview", "/", "activeJobs:read"],
  ["Runs", "/runs", "activeJobs:read"],
  ["Networks", "/networks"],
  ["Calendar", "/calendar", "activeJobs:read"],
  ["Forecast", "/forecast", "activeJobs:read"],
  ["Mailbox", "/mail", "mail"],
  ["Outbox", "/outbox", "special"],
  ["Conditions", "/conditions", "conditions:read"],
  ["Resources", "/resources", "activePrerequisites:read"],
  ["Nodes", "/nodes", "nodes:read"],
  ["Log", "/log", "log"],
  ["Menu", "/menu"],
];

export function Document({
  title,
  live,
  children,
}: {
  title: string;
  live?: boolean | undefined;
  children: Child;
}): JSX.Element {
  return (
    <>
      {raw("<!doctype html>")}
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>{`${title} · jobnet`}</title>
          <link rel="icon" href="/assets/icon.svg" />
          <link rel="stylesheet" href="/assets/console.css" />
          <script src="/assets/console.js" defer />
        </head>
        <body data-refresh={live ? "" : undefined}>{children}</body>
      </html>
    </>
  );
}

export function Layout({ v, page, notice }: { v: Visit; page: Page; notice?: string | undefined }): JSX.Element {
  const section = `/${v.c.req.path.split("/")[1]}`;
  return (
    <Document title={page.title} live={page.live}>
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <header>
        <a class="brand" href="/">
          jobnet
        </a>
        <nav class="sections" aria-label="Sections">
          {SECTIONS.filter(([, , right]) => !right || v.can(right)).map(([label, href]) => (
            <a href={href} aria-current={href === section ? "page" : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <form method="post" action="/command" class="command">
          <input
            id="command"
            name="line"
            aria-label="Direct command"
            placeholder="Command  ( / )"
            autocomplete="off"
            autocapitalize="off"
            required
          />
        </form>
        <a class="user" href="/account">
          {v.actor.name}
        </a>
      </header>
      <main id="main">
        <p id="offline" class="banner held" role="alert" hidden>
          jobnet does not answer. What you see may be out of date.
        </p>
        {notice && (
          <p class="banner ok" role="status">
            {notice}
          </p>
        )}
        {page.trail && (
          <nav class="trail" aria-label="Trail">
            {page.trail.map(([label, href]) => (
              <a href={href}>{label}</a>
            ))}
          </nav>
        )}
        <div class="heading">
          <h1>{page.title}</h1>
          <Live name="aside">{page.aside}</Live>
        </div>
        {page.body}
      </main>
      <footer>
        jobnet {v.status.version} · times in {v.status.timezone}
      </footer>
    </Document>
  );
}
