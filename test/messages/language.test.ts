import { expect, test } from "bun:test";
import { catalogue } from "../../src/messages/catalogue.ts";
import { help } from "../../src/messages/help/index.ts";
import { explainCode, inLanguage, LANGUAGES } from "../../src/messages/language.ts";
import { message } from "../../src/messages/message.ts";

const KEYS = Object.keys(catalogue);
const HOSTILE = "$& $1 $$ {x} {reason} {text}\n\r\n\\ ä😀 ";

const placeholders = (text) => (text.match(/\{\w+\}/g) ?? []).sort();
const fill = (text, value) => text.replace(/\{(\w+)\}/g, (_, name) => value(name));
const sample = (name) => `<${name}>`;
const german = ({ text, code }) => inLanguage(text, "de", code);

test("help has the catalogue's keys, with the same placeholders in both languages", () => {
  expect(Object.keys(help).sort()).toEqual([...KEYS].sort());
  for (const key of KEYS) {
    expect(placeholders(help[key].de[0]), key).toEqual(placeholders(catalogue[key].text));
    for (const text of [...help[key].en, ...help[key].de]) expect(text, key).not.toBe("");
  }
});

test.each([
  ["sample", sample],
  ["hostile", (name) => `<${name}${HOSTILE.replaceAll(" ", "_")}>`],
  ["empty", () => ""],
])("every message comes out in German with its %s values", (_, value) => {
  for (const key of KEYS) {
    const { code, text } = catalogue[key];
    expect(inLanguage(fill(text, value), "de", code), key).toBe(fill(help[key].de[0], value));
  }
});

test("without a code, every message that begins with literal text is recognised", () => {
  for (const key of KEYS.filter((key) => !catalogue[key].text.startsWith("{"))) {
    expect(inLanguage(fill(catalogue[key].text, sample), "de"), key).toBe(fill(help[key].de[0], sample));
  }
});

test("values may hold the template's own words", () => {
  const text = `a: b: ${HOSTILE}`.repeat(3000);
  expect(german(message("messageQueued", { to: "OPS", text }))).toBe(`Nachricht an OPS: ${text}`);
  expect(german(message("conditionSet", { condition: "A set B set" }))).toBe("Bedingung A set B set gesetzt");
  expect(german(message("wrongState", { action: "edit the JCL of", what: "A/B/1/C", reason: "it runs" }))).toBe(
    "Nicht möglich (edit the JCL of A/B/1/C): it runs",
  );
});

test("English, and whatever fits no template, stay as they are", () => {
  expect(inLanguage("Ended ok", "en", "JNT4010")).toBe("Ended ok");
  expect(inLanguage("Ended ok", "de", "EOR8001")).toBe("Ended ok");
  expect(inLanguage("Ended ok", "de", "JNT4011")).toBe("Ended ok");
  expect(inLanguage("Condition set", "de", "JNT4020")).toBe("Condition set");
  for (const text of ["", "Ended okay", "the tape was not found", HOSTILE]) expect(inLanguage(text, "de")).toBe(text);
});

test("a long text that nearly fits takes no long search", () => {
  const text = `The clock went from ${" to ; schedules go on".repeat(100_000)}`;
  const began = performance.now();
  expect(inLanguage(text, "de")).toBe(text);
  expect(inLanguage(text, "de", "JNT2005")).toBe(text);
  expect(performance.now() - began).toBeLessThan(1000);
});

test("every code is explained in both languages, in any letter case", () => {
  for (const key of KEYS) {
    const { code, text } = catalogue[key];
    const { en, de } = help[key];
    expect(explainCode(code, "en")).toEqual({ code, text, explanation: en[0], remedy: en[1] });
    expect(explainCode(code.toLowerCase(), "de")).toEqual({ code, text: de[0], explanation: de[1], remedy: de[2] });
  }
  expect(explainCode("JNT0420", "de").text).toBe("Meldungen sind jetzt auf Deutsch");
});

test("users' own codes share one explanation, and unknown codes have none", () => {
  for (const language of LANGUAGES) {
    expect(explainCode("eor8001", language).explanation).toContain("log.write");
    expect(explainCode("EOR8999", language)).toEqual({ ...explainCode("EOR8001", language), code: "EOR8999" });
    for (const code of ["", "EOR9000", "EOR80011", "JNT8999", "constructor"]) {
      expect(explainCode(code, language)).toBeUndefined();
    }
  }
});
