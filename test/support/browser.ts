import { chromium } from "playwright-core";
import { atEnd } from "./files.ts";

export const CHROMIUM = Bun.which("chromium") ?? Bun.which("chromium-browser") ?? Bun.which("google-chrome");

/** A page in headless Chromium. `problems` gets script errors, dialogs that nobody expects, and requests to other sites. */
export async function openBrowser(baseURL, options = {}) {
  const browser = await chromium.launch({
    executablePath: CHROMIUM,
  });
  atEnd(() => browser.close());
  const page = await (await browser.newContext({ baseURL, ...options })).newPage();
  const problems = [];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (entry) => /Content.Security.Policy/i.test(entry.text()) && problems.push(entry.text()));
  page.on("request", (request) => request.url().startsWith(baseURL) || problems.push(request.url()));
  page.on("dialog", (dialog) => {
    if (dialog.type() !== "confirm") problems.push(dialog.message());
    return dialog.accept();
  });
  return { page, problems };
}
