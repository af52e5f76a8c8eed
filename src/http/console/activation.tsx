import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { formatAddress, pageOf } from "../../definitions/base/names.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { OutputOf } from "../../operations/index.ts";
import { STATUS_OF } from "../errors.ts";
import { goOn } from "./cookies.ts";
import { Field } from "./forms.tsx";
import { Problem } from "./parts.tsx";
import type { Page, Pages, Visit } from "./visit.ts";

type Prompt = OutputOf<"listPrompts">["prompts"][number];

const fieldOf = ({ name }: Prompt): string => `symbol:${name}`;

function PromptField({ v, prompt }: { v: Visit; prompt: Prompt }): JSX.Element {
  const { name, promptText, values, hasValue, secret } = prompt;
  const label = promptText ? `${promptText} (${name})` : name;
  const value = v.form[fieldOf(prompt)] ?? values.join("\n");
  if (values.length > 1)
    return (
      <label>
        <span>{label}, one value a line</span>
        <textarea name={fieldOf(prompt)} rows={4}>
          {value}
        </textarea>
      </label>
    );
  return (
    <Field
      name={fieldOf(prompt)}
      label={label}
      value={secret ? undefined : value}
      type={secret ? "password" : "text"}
      required={!hasValue}
      hint={secret && hasValue ? "stored" : ""}
    />
  );
}

/** A value that was left as it is stored is not given, so it stays the definition's own text. */
function answers({ form }: Visit, prompts: readonly Prompt[]): Record<string, string[]> {
  return Object.fromEntries(
    prompts.flatMap((prompt) => {
      const typed = form[fieldOf(prompt)];
      if (!typed || typed === prompt.values.join("\n")) return [];
      return [[prompt.name, prompt.values.length > 1 ? typed.split("\n").filter(Boolean) : [typed]]];
    }),
  );
}

/** Shows the form, or carries it out. What was typed stays when that is refused. */
async function prompting(
  v: Visit,
  label: string,
  prompts: Prompt[],
  more: Child,
  act: (symbols: Record<string, string[]>) => Promise<Response>,
): Promise<Page | Response> {
  const result =
    v.c.req.method === "POST"
      ? await act(answers(v, prompts)).catch((error: unknown) =>
          error instanceof Refusal ? error : Promise.reject(error),
        )
      : undefined;
  if (result instanceof Response) return result;
  const body = (
    <form method="post" action={v.here} class="stack">
      {result && <Problem>{result.message}</Problem>}
      {prompts.map((prompt) => (
        <PromptField v={v} prompt={prompt} />
      ))}
      {more}
      <div class="links">
        <button type="submit" class="primary">
          {label}
        </button>
        <a href={pageOf(v.params)}>Cancel</a>
      </div>
    </form>
  );
  return { title: `${label} ${formatAddress(v.params)}`, body, status: result ? STATUS_OF[result.kind] : 200 };
}

async function activation(v: Visit): Promise<Page | Response> {
  const { client, params, form } = v;
  const options = (
    <>
      <Field name="date" label="Business date, if not today" type="date" value={form.date} />
      <label class="check">
        <input type="checkbox" name="hold" value="yes" checked={Boolean(form.hold)} /> Hold it until it is released
      </label>
      <label class="check">
        <input type="checkbox" name="now" value="yes" checked={Boolean(form.now)} /> Ignore its time frames
      </label>
    </>
  );
  return prompting(v, "Activate", (await client("listPrompts", params)).prompts, options, async (symbols) => {
    const run = await client("activate", {
      ...params,
      symbols,
      date: form.date || undefined,
      hold: form.hold,
      ignoreTimeFrames: form.now,
    });
    return goOn(v.c, pageOf(run), `Run ${run.run} is activated for ${run.date}`);
  });
}

async function lackingValues(v: Visit): Promise<Page | Response> {
  const { symbols: all } = await v.client("listActiveSymbols", v.params);
  return prompting(
    v,
    "Complete",
    all.filter((symbol) => !symbol.hasValue),
    all.every((symbol) => symbol.hasValue) && <p class="none">It lacks no value.</p>,
    async (symbols) => goOn(v.c, pageOf(v.params), (await v.client("setActiveSymbols", { ...v.params, symbols })).text),
  );
}

export const activationPages: Pages = {
  "GET /networks/:owner/:network/activate": activation,
  "POST /networks/:owner/:network/activate": activation,
  "GET /runs/:owner/:network/:run/symbols": lackingValues,
  "POST /runs/:owner/:network/:run/symbols": lackingValues,
};
