import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Users, their logins and rights. */
export const users = {
  ownerNotAllowed: {
    en: [
      "The object belongs to an owner that the user or routine has no access to.",
      "An administrator can give access to a network with jobnet grant OWNER/NETWORK --user USER --access ACCESS.",
    ],
    de: [
      "{user} darf nicht mit Objekten des Eigentümers {owner} arbeiten",
      "Das Objekt gehört einem Eigentümer, auf den der Benutzer oder die Routine keinen Zugriff hat.",
      "Ein Administrator kann ein Netzwerk mit jobnet grant OWNER/NETWORK --user USER --access ACCESS freigeben.",
    ],
  },
  administratorsOnly: {
    en: ["The operation is reserved for administrators.", "Ask an administrator to carry it out."],
    de: [
      "Das darf nur ein Administrator, nicht {user}: {action}",
      "Der Vorgang ist Administratoren vorbehalten.",
      "Bitten Sie einen Administrator, ihn auszuführen.",
    ],
  },
  notWrittenBack: {
    en: [
      "A caller of another owner declares the symbol with writeBack. The value holds for this run alone.",
      "Whoever gives the value needs a link to that owner, that caller needs the right to start this network, and the value must fit its declaration.",
    ],
    de: [
      "Nicht in die Tabelle eines Aufrufers zurückgeschrieben, die den Wert von diesem Lauf nicht annimmt: {symbols}",
      "Ein Aufrufer eines anderen Eigentümers deklariert das Symbol mit writeBack. Der Wert gilt nur für diesen Lauf.",
      "Wer den Wert angibt, braucht eine Verknüpfung mit diesem Eigentümer, und der Aufrufer das Recht, dieses Netzwerk zu starten. Der Wert muss zur Deklaration passen.",
    ],
  },
  crossingRefused: {
    en: [
      "A network acts on another owner's objects with the rights that its owner and its author have at that moment.",
      "Have the other owner grant the network with jobnet grant, or have an administrator make the definition.",
    ],
    de: [
      "{who} fehlt das Recht für: {what}",
      "Ein Netzwerk wirkt auf Objekte anderer Eigentümer mit den Rechten, die sein Eigentümer und sein Autor in diesem Augenblick haben.",
      "Lassen Sie das Netzwerk vom anderen Eigentümer mit jobnet grant freigeben oder die Definition von einem Administrator anlegen.",
    ],
  },
  nameGivesMailbox: {
    en: [
      "A user has the mailboxes that are linked, and those named like the user or their owners. Whoever manages a user could become that user.",
      "Choose another name, or ask an administrator.",
    ],
    de: [
      "{user} darf keinen Benutzer mit der Mailbox {mailbox} verwalten, denn sie erhält Nachrichten, die nicht für {user} sind",
      "Ein Benutzer hat die verknüpften Mailboxen und die, die wie er oder seine Eigentümer heißen. Wer einen Benutzer verwaltet, könnte als dieser auftreten.",
      "Wählen Sie einen anderen Namen, oder fragen Sie einen Administrator.",
    ],
  },
  singleSignOnRefused: {
    en: [
      "The identity provider could not be asked, its answer did not pass the checks, or it names a person who has no entry.",
      "Begin the login again. If that fails too, an administrator finds the cause in the log and under login in the settings.",
    ],
    de: [
      "Die Anmeldung über den Identitätsanbieter ist abgewiesen: {reason}",
      "Der Anbieter war nicht erreichbar, seine Antwort hat die Prüfung nicht bestanden, oder die Person hat keinen Zugang.",
      "Beginnen Sie die Anmeldung neu. Scheitert sie wieder, findet ein Administrator die Ursache im Protokoll und unter login in den Einstellungen.",
    ],
  },
  secretCleared: {
    en: [
      "The symbol has become secret, and its earlier value is blanked in this run's symbols, JCL and log.",
      "Change the value if others may have read it. Backups from before still hold it.",
    ],
    de: [
      "Der frühere Klartext von {symbol} ist entfernt",
      "Das Symbol ist geheim geworden, und sein früherer Wert ist in Symbolen, JCL und Protokoll dieses Laufs unkenntlich gemacht.",
      "Ändern Sie den Wert, wenn andere ihn gelesen haben können. Frühere Sicherungen enthalten ihn noch.",
    ],
  },
  badToken: {
    en: [
      "The request came without a token, or with one that is unknown or revoked.",
      "Get a token with jobnet login USER and put it in JOBNET_TOKEN, or send it in the header.",
    ],
    de: [
      "Die Anfrage hat kein gültiges Token; senden Sie den Header Authorization: Bearer TOKEN",
      "Die Anfrage kam ohne Token oder mit einem unbekannten oder widerrufenen.",
      "Holen Sie ein Token mit jobnet login USER und setzen Sie es in JOBNET_TOKEN, oder senden Sie es im Header.",
    ],
  },
  noToken: {
    en: [
      "The command has no token to send to that daemon.",
      "Get one with jobnet login USER and put it in JOBNET_TOKEN.",
    ],
    de: [
      "Für {url} gibt es kein Token; setzen Sie eines in JOBNET_TOKEN",
      "Der Befehl hat kein Token, das er diesem Daemon senden könnte.",
      "Holen Sie eines mit jobnet login USER und setzen Sie es in JOBNET_TOKEN.",
    ],
  },
  tokenIssued: {
    en: [
      "A token was made on request, or because the home had no valid admin.token.",
      "If nobody expected it, find it with jobnet token list and end it with jobnet token revoke.",
    ],
    de: [
      "Für {user} wurde ein neues Token ausgestellt",
      "Ein Token wurde auf Anforderung erzeugt, oder weil im Home-Verzeichnis kein gültiges admin.token lag.",
      "Kommt es unerwartet, suchen Sie es mit jobnet token list und widerrufen Sie es mit jobnet token revoke.",
    ],
  },
  rightLacking: {
    en: [
      "The operation needs a right that the user does not have, or not at that level.",
      "jobnet user show NAME lists the rights; an administrator changes them with jobnet user set NAME --right RIGHT=LEVEL.",
    ],
    de: [
      "{user} fehlt das Recht {right}",
      "Der Vorgang verlangt ein Recht, das der Benutzer nicht oder nicht in dieser Stufe hat.",
      "jobnet user show NAME zeigt die Rechte; ein Administrator ändert sie mit jobnet user set NAME --right RIGHT=LEVEL.",
    ],
  },
  loginFailed: {
    en: [
      "The login was refused. The message does not give away which of the two is wrong.",
      "Try again, or have a new password set with jobnet user password NAME.",
    ],
    de: [
      "Benutzername oder Passwort ist falsch",
      "Die Anmeldung wurde abgelehnt. Welche der beiden Angaben falsch ist, verrät die Meldung nicht.",
      "Versuchen Sie es erneut, oder lassen Sie mit jobnet user password NAME ein neues Passwort setzen.",
    ],
  },
  loginRefused: {
    en: [
      "The log's record of a failed login, with the address that it came from.",
      "If there are many, find out who is at that address.",
    ],
    de: [
      "Eine Anmeldung als {user} von {address} ist fehlgeschlagen",
      "Der Protokolleintrag zu einer gescheiterten Anmeldung, mit der Adresse, von der sie kam.",
      "Häufen sich die Einträge, klären Sie, wer hinter der Adresse steht.",
    ],
  },
  loginSlowed: {
    en: [
      "After 5 failed logins each further try must wait. The wait doubles, up to 5 minutes.",
      "Wait that long. A forgotten password is replaced with jobnet user password NAME.",
    ],
    de: [
      "Zu viele fehlgeschlagene Anmeldungen; versuchen Sie es in {seconds} s erneut",
      "Nach 5 Fehlversuchen muss jeder weitere warten. Die Wartezeit verdoppelt sich bis auf 5 Minuten.",
      "Warten Sie die Zeit ab. Ein vergessenes Passwort wird mit jobnet user password NAME ersetzt.",
    ],
  },
  loggedIn: {
    en: ["The user gave the right password.", NOTHING],
    de: ["{user} hat sich von {address} angemeldet", "Der Benutzer hat das richtige Passwort angegeben.", NICHTS],
  },
  passwordSet: {
    en: ["The user has a new password, and their console sessions have ended.", "Log in again with the new password."],
    de: [
      "Das Passwort von {user} ist gesetzt",
      "Der Benutzer hat ein neues Passwort; seine Konsolensitzungen sind beendet.",
      "Melden Sie sich mit dem neuen Passwort wieder an.",
    ],
  },
  tokenRevoked: {
    en: ["The token is no longer accepted.", "Give programs that used it a new one from jobnet token create."],
    de: [
      "Token {token} von {user} ist widerrufen",
      "Das Token wird nicht mehr angenommen.",
      "Geben Sie Programmen, die es benutzt haben, ein neues aus jobnet token create.",
    ],
  },
  accessGranted: {
    en: [
      "A user or an owner was given access to a network.",
      "jobnet grants lists the grants, and jobnet revoke withdraws one.",
    ],
    de: [
      "Zugriff für {grantee} erteilt: {access}",
      "Ein Benutzer oder Eigentümer hat Zugriff auf ein Netzwerk erhalten.",
      "jobnet grants listet die Berechtigungen auf, jobnet revoke entzieht eine.",
    ],
  },
  accessRevoked: {
    en: [
      "A grant on a network was taken back with jobnet revoke.",
      "If it is still needed, give it again with jobnet grant.",
    ],
    de: [
      "Die Berechtigung für {grantee} ist entzogen",
      "Eine Berechtigung für ein Netzwerk wurde mit jobnet revoke zurückgenommen.",
      "Wird sie noch gebraucht, erteilen Sie sie mit jobnet grant erneut.",
    ],
  },
  languageSet: {
    en: ["The user's language for messages was changed.", "SET LANGUAGE 1 chooses English, and SET LANGUAGE 2 German."],
    de: [
      "Meldungen sind jetzt auf Deutsch",
      "Die Sprache der Meldungen wurde für den Benutzer umgestellt.",
      "SET LANGUAGE 1 wählt Englisch, SET LANGUAGE 2 Deutsch.",
    ],
  },
  noSubmitUsers: {
    en: [
      "Whoever writes what a job runs can act as its account, and the settings name no accounts for this owner.",
      "An administrator names them in the settings: grants: [{ owner: OWNER, submitUsers: [ACCOUNT] }].",
    ],
    de: [
      "{user} darf nicht festlegen, was Jobs des Eigentümers {owner} ausführen, bis ein Administrator dessen submitUsers unter grants in den Einstellungen nennt",
      "Wer festlegt, was ein Job ausführt, kann unter dessen Konto handeln, und die Einstellungen nennen für diesen Eigentümer keine Konten.",
      "Ein Administrator trägt sie in den Einstellungen ein: grants: [{ owner: OWNER, submitUsers: [ACCOUNT] }].",
    ],
  },
  mailboxNotLinked: {
    en: [
      "A user works only with the mailboxes that are linked to them.",
      "An administrator links one with jobnet user set NAME --mailbox MAILBOX.",
    ],
    de: [
      "{user} ist nicht mit der Mailbox {mailbox} verknüpft",
      "Ein Benutzer arbeitet nur mit den Mailboxen, mit denen er verknüpft ist.",
      "Ein Administrator verknüpft sie mit jobnet user set NAME --mailbox MAILBOX.",
    ],
  },
  notGranted: {
    en: [
      "A routine asked for a path, a host or the process list that its owner has no grant for.",
      "An administrator adds it to that owner's grants in the settings: read, write, hosts or processes.",
    ],
    de: [
      "Für den Eigentümer {owner} nicht freigegeben: {what}",
      "Eine Routine wollte einen Pfad, einen Host oder die Prozessliste nutzen, ohne dass ihr Eigentümer das darf.",
      "Ein Administrator ergänzt in den Einstellungen die grants des Eigentümers: read, write, hosts oder processes.",
    ],
  },
} satisfies Record<string, Help>;
