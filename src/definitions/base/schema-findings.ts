import type { z } from "zod";
import { invalid } from "../../messages/refusal.ts";
import { cite, didYouMean, listSome } from "../../messages/wording.ts";
import type { Finding, Path } from "./finding.ts";

type Issue = z.core.$ZodIssue;

const SHAPES: Record<string, string> = {
  string: "text (put it in quotes if it starts with [ or {, or holds a colon and a blank)",
  array: "a list",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
};

/** What people who know other schedulers write for our keys. */
const SYNONYMS = new Map([
  ["depends", "after"],
  ["dependson", "after"],
  ["needs", "after"],
  ["steps", "jobs"],
  ["tasks", "jobs"],
  ["run", "script"],
  ["cmd", "script"],
  ["environment", "env"],
  ["dir", "cwd"],
  ["workdir", "cwd"],
  ["tz", "timezone"],
  ["retries", "retry"],
]);

export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
): { value: z.output<Schema> } | { findings: Finding[] } {
  const parsed = schema.safeParse(value, { reportInput: true });
  return parsed.success ? { value: parsed.data } : { findings: explain(parsed.error.issues, []) };
}

/** The valid form of a request's or option's value, or a refusal that says what is wrong with it. */
export function parseOrRefuse<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = validate(schema, value);
  if ("value" in result) return result.value;
  throw invalid(listSome(result.findings.map((finding) => finding.text)));
}

function explain(issues: readonly Issue[], base: Path): Finding[] {
  const findings = issues.flatMap((issue) => explainIssue(issue, [...base, ...issue.path]));
  // A misspelt key is one fault, not also a missing one.
  const isSuggested = ({ path }: Finding): boolean =>
    findings.some(
      (other) =>
        other.text.endsWith(`did you mean "${String(path.at(-1))}"?`) &&
        String(other.path.slice(0, -1)) === String(path.slice(0, -1)),
    );
  return findings.filter((finding) => !(finding.text.endsWith("is missing; add it") && isSuggested(finding)));
}

function explainIssue(issue: Issue, path: Path): Finding[] {
  const key = path.findLast((step) => typeof step === "string") ?? "the input";
  if (issue.code === "unrecognized_keys") {
    const known = issue.message.split(" ");
    return issue.keys.map((unknown) => ({
      path: [...path, unknown],
      text: `unknown key ${cite(unknown)}${suggestKey(unknown, known)}`,
    }));
  }
  if (isMissing(issue)) return [{ path, text: `"${key}" is missing; add it` }];
  if (issue.code === "invalid_union") return explainUnion(issue.errors, path, key);
  if (issue.code === "invalid_key") return explain(issue.issues, path.slice(0, -1)).map(({ text }) => ({ path, text }));
  if (issue.code === "invalid_type" && issue.expected in SHAPES) {
    return [{ path, text: `${key}: must be ${SHAPES[issue.expected]}` }];
  }
  return [{ path, text: `${key}: ${issue.message}` }];
}

function suggestKey(unknown: string, known: readonly string[]): string {
  const synonym = SYNONYMS.get(unknown.toLowerCase().replace(/[_-]/g, ""));
  const meant = synonym && known.includes(synonym) ? synonym : unknown;
  return didYouMean(meant, known) || `; the keys here are ${known.join(", ")}`;
}

function isMissing(issue: Issue): boolean {
  return issue.code !== "custom" && issue.input === undefined;
}

/** Reports the form that the writer most likely meant: the one whose keys fit best. */
function explainUnion(forms: readonly Issue[][], path: Path, key: string): Finding[] {
  const isOtherShape = (issue: Issue): boolean => issue.code === "invalid_type" && issue.path.length === 0;
  const misfit = (issues: readonly Issue[]): number =>
    issues.reduce((sum, issue) => {
      if (issue.code !== "unrecognized_keys") return sum + (isMissing(issue) && issue.path.length === 1 ? 2 : 0);
      const known = issue.message.split(" ");
      return sum + issue.keys.reduce((cost, unknown) => cost + (didYouMean(unknown, known) ? 1 : 2), 0);
    }, 0);
  const fitting = forms.filter((issues) => !issues.some(isOtherShape)).sort((a, b) => misfit(a) - misfit(b));
  const [best, second] = fitting;
  if (best && second && misfit(best) === misfit(second) && best.some(isMissing)) {
    const leads = fitting.flatMap((issues) => issues.find(isMissing)?.path.slice(0, 1).map(String) ?? []);
    return [{ path, text: `${key}: an entry needs one of the keys ${[...new Set(leads)].join(", ")}` }];
  }
  return explain(best ?? forms[0] ?? [], path);
}
