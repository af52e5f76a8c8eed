import { inLanguage, type Language } from "../messages/language.ts";
import { Refusal } from "../messages/refusal.ts";

/** An operation's output with its messages in another language: each `text` beside a `code`, and each `message`. */
export function translated(output: unknown, language: Language): unknown {
  if (Array.isArray(output)) return output.map((item) => translated(item, language));
  if (typeof output !== "object" || output === null) return output;
  const fields: Record<string, unknown> = Object.fromEntries(
    Object.entries(output).map(([key, value]) => [key, translated(value, language)]),
  );
  const { code, text, message } = fields;
  if (typeof code === "string" && typeof text === "string") fields.text = inLanguage(text, language, code);
  if (typeof message === "string") fields.message = inLanguage(message, language);
  return fields;
}

export function translatedError(error: unknown, language: Language): unknown {
  if (!(error instanceof Refusal)) return error;
  const { kind, code, message, faults } = error;
  return new Refusal(kind, { code, text: inLanguage(message, language, code) }, faults);
}
