import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Requests and commands, and why they fail. */
export const requests = {
  invalidRequest: {
    en: [
      "A value in the request is missing or cannot be used. Nothing was changed.",
      "Correct what the message names; --help shows a command's options.",
    ],
    de: [
      "{reason}",
      "In der Anfrage fehlt ein Wert, oder er ist unbrauchbar. Es wurde nichts geändert.",
      "Korrigieren Sie die genannte Angabe; --help zeigt die Optionen eines Befehls.",
    ],
  },
  notFound: {
    en: [
      "The request names something that does not exist, or that clean-up has removed.",
      "Check the name and the owner, for instance with jobnet networks or jobnet runs.",
    ],
    de: [
      "Nicht gefunden: {what}{hint}",
      "Die Anfrage nennt etwas, das es nicht gibt oder das die Bereinigung entfernt hat.",
      "Prüfen Sie Namen und Eigentümer, etwa mit jobnet networks oder jobnet runs.",
    ],
  },
  answerLost: {
    en: [
      "The connection broke before the answer came, so the outcome is unknown.",
      "See in jobnet log whether the request took effect, and repeat it only if it did not.",
    ],
    de: [
      "Die Antwort von {url} ist ausgeblieben ({reason}). Die Anfrage wurde vielleicht ausgeführt: Prüfen Sie das, bevor Sie sie wiederholen",
      "Die Verbindung brach vor der Antwort ab; das Ergebnis ist daher unbekannt.",
      "Sehen Sie mit jobnet log nach, ob die Anfrage gewirkt hat, und wiederholen Sie sie nur, wenn nicht.",
    ],
  },
  notJobnet: {
    en: [
      "Something else answered at that address, such as a proxy or another server.",
      "Check --url or JOBNET_URL, and any proxy on the way.",
    ],
    de: [
      "{url} hat mit Status {status} geantwortet, aber nicht so wie jobnet",
      "Unter dieser Adresse hat etwas anderes geantwortet, etwa ein Proxy oder ein fremder Server.",
      "Prüfen Sie --url oder JOBNET_URL und jeden Proxy auf dem Weg.",
    ],
  },
  foreignOrigin: {
    en: [
      "The web console takes forms only from its own pages.",
      "Send the form from the console itself. A reverse proxy must pass the Host header on.",
    ],
    de: [
      "Das Formular wurde von einer fremden Website gesendet; es wurde nichts ausgeführt",
      "Die Webkonsole nimmt Formulare nur von ihren eigenen Seiten an.",
      "Senden Sie das Formular aus der Konsole selbst. Ein Reverse-Proxy muss den Host-Header weiterreichen.",
    ],
  },
  plainHttp: {
    en: [
      "The daemon was told to listen beyond this machine without TLS, and did not start.",
      "Give jobnet serve --tls-cert and --tls-key, or --allow-plain-http if something else protects the connection.",
    ],
    de: [
      "Passwörter und Token würden auf {host} unverschlüsselt übertragen; geben Sie --tls-cert und --tls-key an, oder --allow-plain-http",
      "Der Daemon sollte ohne TLS von anderen Rechnern aus erreichbar sein und ist nicht gestartet.",
      "Starten Sie jobnet serve mit --tls-cert und --tls-key, oder mit --allow-plain-http, wenn die Verbindung anders geschützt ist.",
    ],
  },
  commandUnknown: {
    en: [
      "A word of a direct command is not known in that place.",
      'Use one of the words given; jobnet cmd "HELP" lists the commands.',
    ],
    de: [
      "{word} ist unbekannt; möglich sind: {choices}",
      "Ein Wort eines Direktkommandos ist an dieser Stelle unbekannt.",
      'Verwenden Sie eines der genannten Wörter; jobnet cmd "HELP" listet die Kommandos auf.',
    ],
  },
  commandAmbiguous: {
    en: ["An abbreviation in a direct command fits more than one word.", "Type enough letters to leave only one."],
    de: [
      "{word} ist mehrdeutig; in Frage kommen: {choices}",
      "Eine Abkürzung in einem Direktkommando passt auf mehrere Wörter.",
      "Geben Sie so viele Buchstaben an, dass nur eines bleibt.",
    ],
  },
  applicationCalled: {
    en: ["Somebody ran an application: a routine with a form, which returns a table.", NOTHING],
    de: [
      "Anwendung {application} aufgerufen",
      "Jemand hat eine Anwendung ausgeführt: eine Routine mit Formular, die eine Tabelle liefert.",
      NICHTS,
    ],
  },
  forecastsBusy: {
    en: ["Only so many forecasts are made at once, so that the batch keeps its machine.", "Wait for one to end."],
    de: [
      "{count} Prognosen laufen gerade; bitte nach dem Ende einer davon erneut versuchen",
      "Es laufen nur wenige Prognosen zugleich, damit die Maschine dem Batch bleibt.",
      "Das Ende einer Prognose abwarten.",
    ],
  },
  forecastFailed: {
    en: ["The process that simulates ended without a result. Nothing was changed.", "Try a shorter range."],
    de: [
      "Die Prognose ist fehlgeschlagen: {reason}",
      "Der simulierende Prozess endete ohne Ergebnis. Nichts wurde geändert.",
      "Einen kürzeren Zeitraum versuchen.",
    ],
  },
  applicationFailed: {
    en: [
      "The application's routine threw an error, passed a cap or returned no usable result.",
      "Mend the input or the routine, and call it again with jobnet app.",
    ],
    de: [
      "Anwendung {application} ist fehlgeschlagen: {reason}",
      "Die Routine der Anwendung hat einen Fehler geworfen, eine Grenze überschritten oder kein brauchbares Ergebnis geliefert.",
      "Korrigieren Sie die Eingabe oder die Routine, und rufen Sie die Anwendung mit jobnet app erneut auf.",
    ],
  },
} satisfies Record<string, Help>;
