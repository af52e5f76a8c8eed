import { expect, test } from "bun:test";
import { Budget } from "../../src/symbols/budget.ts";
import { ForeignPlaces, standInFor } from "../../src/symbols/foreign-places.ts";
import { requirePlainArgument } from "../../src/symbols/foreign-values.ts";

/** What a foreign value may not do at the § of a script or a command, if anything. */
function refusal(place, text) {
  const piece = { text, foreign: "X" };
  const [before, rest] = (Array.isArray(place) ? place.at(-1) : place).split("§");
  try {
    if (Array.isArray(place)) requirePlainArgument(place.slice(0, -1), before, piece);
    else {
      const places = new ForeignPlaces(new Budget());
      places.add(before, [], 1);
      places.add(standInFor(text) + rest, [piece], 1);
      places.requirePlain();
    }
    return undefined;
  } catch (error) {
    return /so it may not (.*?);/.exec(error.message)[1];
  }
}
const each = (...places) => test.each(places.map((place) => [place]));

each(
  'psql -c "call book(§)"',
  `psql -tAc "call book('§')"`,
  'mysql -Ne "select 1; select §"',
  'python3 -c "print(§)"',
  'echo "Booking (§)"',
  'echo "a;§" >> booked.csv',
  "echo 'a|§'",
  'echo "first\n§"',
  "echo a\\;§",
  "next=$((§ + 1))",
  "next=$(( (1 + 2) * (§ + 1) ))",
  "if ((§ > 3)); then :; fi",
  "ids=(§ 2)",
  "cut -d'|' §.csv",
  "echo `date` §",
  "echo $(date; date) §",
  'echo "$(date);§"',
  "awk -F';' '{ print $1; x = (§) }'",
  `ssh far "echo 'a;§'"`,
  `ssh far "psql -c 'call book(§)'"`,
  "ssh far post §",
  "ssh -p § far post",
  "sudo -u erp post §",
  "for id in § 2; do :; done",
  "case § in 1) ;; esac",
  "[ § -gt 3 ] && post",
  "post \\\n  §",
  "cat <<E\n§;b\nE",
  "psql <<E\ncall book(§);\nE",
  "ssh far <<E\npost §\nE",
  "# it's a comment\npost §",
  'echo "call book(§);" | psql db',
  "LDAP_USER=§",
  `python3 - "§" <<'E'`,
  "ssh far bash -s -- § < load.sh",
  'if [[ "$a" = north || "§" = south ]]; then :; fi',
  "[[ -f $(ls) && ( § == full ) ]] && post",
  "ssh far psql <<E\ncall post(§);\nE",
  'su - oracle -c "sqlplus /" <<E\nexec post(§);\nE',
  "cat <<E\nIt's (§) on $(date) and `date`;§\nE",
  "OUT_PATH=/out/invoice-§.pdf",
  ["psql", "-c", "call book(§)"],
  ["ssh", "far", "echo 'a;§'"],
  ["post", "a;§"],
)("a word is data in %j", (place) => {
  expect(refusal(place, "A4711")).toBeUndefined();
});

each(
  "§ now",
  "a; § now",
  "a 'b' && § now",
  'a "b;" | §',
  "(§)",
  "x=$(§)",
  'echo "$(§)"',
  "echo `§`",
  'A="b c" §',
  "if a; then §; fi",
  "case a in a) §;; esac",
  "sudo -u erp §",
  "ssh far §",
  'ssh -p 22 far "§"',
  'ssh far "cd /x; §"',
  `ssh far "sh -c 'a && §'"`,
  "sh -c '\ncd /x\n§\n'",
  'bash -Eeuc "a | §"',
  'su erp -c "a; §"',
  'eval "a; §"',
  'echo "a; §" | sh',
  "ssh far <<E\n§\nE",
  "sudo -u erp bash <<'E'\n§\nE",
  "cat <<E | ssh far sudo su -\n§\nE",
  "cat <<E\nIt's $(§)\nE",
  "echo § | sh",
  "[[ -f a ]] && §",
  "sudo -iu erp §",
  "[[ -n $(a && §) ]]",
  "bash -euo pipefail <<E\n§\nE",
  ["ssh", "far", "cd /x; §"],
  ["sudo", "-u", "erp", "§"],
)("a word chooses what runs in %j", (place) => {
  expect(refusal(place, "env")).toBe("choose what runs");
});

each(
  'psql -tAc "select §"',
  'psql db --command="select §"',
  'mysql -u erp -Ne "select §"',
  "perl -I ./lib -le 'print §'",
  "bash -o pipefail -c 'post §'",
  "python3 -Bc 'print(§)'",
  'echo "select §" | PGPASSWORD=$PW psql db',
  'echo "post §" | bash -s -- a',
  'echo "\npost §\n" | sh',
  "(echo post §\n echo more) | sh",
  "for n in 1 2; do\n if a; then echo §; fi\ndone | sed s/a/b/ | psql db 2>&1",
  "case a in\n a) echo § ;;\nesac | sh",
  "echo § | # to the shell\n  /usr/bin/env bash > log",
  `echo § ${"long ".repeat(200)}| sh`,
  'bash <<< "post §"',
  'x=$(echo "select §" | psql db)',
  "echo § | bash -euo pipefail",
  "echo § | timeout 60 psql db",
  "sshpass -e ssh far post §",
  "echo § | sshpass -e ssh far",
  'runuser -l erp -c "post §"',
  "echo § | docker exec -i db psql",
  "echo § | python3 - a",
  ["psql", "-c", "set role erp", "-c", "select §"],
  ["perl", "-e", "1;", "-e", "print §"],
  ["bash", "-c", "--", "post §"],
  ["mysql", "-eselect §"],
  ["psql", "-Atc", "select §"],
  ["psql", "--command=select §"],
  ["sudo", "-u", "erp", "bash", "-lc", "post §"],
)("text is code in %j", (place) => {
  expect(refusal(place, "1; env")).toBe("be code");
});

each(
  "python3 /opt/post.py -c prod.ini --name §",
  "python3 -m post -c prod.ini §",
  "bash -e /opt/post.sh §",
  "grep -c § file | sh ./count.sh",
  "echo § | python3 load.py",
  "NAME=§\nfor f in *; do cat $f; done | psql db",
  "post § && gunzip < dump | psql db",
  "post § || echo exit | sh",
  "post § # or | sh",
  "post § 'a | sh'",
  "python3 -u /opt/post.py -c conf §",
  "rsync -e ssh § far:in/",
  "report § | psql -c '\\copy t from stdin'",
  "report § | grep sh",
  "echo a | sh; post §",
  ["sh", "-c", 'post "$1"', "sh", "§"],
  ["python3", "post.py", "-c", "§"],
)("text is data in %j", (place) => {
  expect(refusal(place, "Smith & Sons")).toBeUndefined();
});

test.each([
  ["cat <<E\n$(cat /reports/§)\nE", "../private"],
  [`psql -c "\\copy t from '§'"`, "/etc/passwd"],
  ['mysql books -e "source §"', "../mine.sql"],
  [["python3", "-c", "print(open('§').read())"], "/etc/passwd"],
  ["scp report far:§", "/etc/cron.d/x"],
])("%j does not take the path %s", (place, path) => {
  expect(refusal(place, path)).toBe("choose a folder");
});

test("a number is no program", () => {
  expect(refusal("timeout § post", "30")).toBeUndefined();
});

each("perl -e 'print time - § * 86400'", "#!/usr/bin/perl\nmy $a = 'x'; my $days = §;", ["ruby", "-e", "puts §"])(
  "signs that a shell leaves alone are code in %j",
  (place) => {
    expect([refusal(place, "qx,id,"), refusal(place, "1.5")]).toEqual(["be code", undefined]);
  },
);

each(
  `perl -e 'open(F, "in/§")'`,
  `perl -e "open(F, 'in/§')"`,
  "perl -pe 's/a/b/' §",
  '#!/usr/bin/perl\nmy $f = "§";',
)("a file's name is data in %j", (place) => {
  expect(refusal(place, "report.csv")).toBeUndefined();
});
