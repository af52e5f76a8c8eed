# A nightly batch: take in the day's sales, validate them, total each region in parallel, and report.
#
#   jobnet run examples --sysout
#   jobnet run examples --set DELIVERY=my-sales.csv
#
# The jobs hand their files on in $JOBNET_RUN_DIR, which belongs to the run.

kind: symbols
owner: SALES
name: NIGHTLY
symbols:
  DELIVERY:
    value: sample
    description: The CSV file to take in (order,region,product,quantity,cents). "sample" makes one up.
  REGION: [north, south, west]
  MAX-REJECTED-PERCENT: 2
---
kind: network
owner: SALES
name: NIGHTLY
description: Takes in the day's sales and reports them by region
timezone: Europe/Berlin
symbolTable: NIGHTLY
schedule:
  cron: "30 1 * * *"
env:
  LC_ALL: C
jobs:
  - name: RECEIVE
    script: |
      set -eu
      delivery=§!Q<DELIVERY>
      if [ "$delivery" = sample ]; then
        awk -v seed="$(echo "$JOBNET_DATE" | tr -d -)" 'BEGIN {
          srand(seed)
          split("north south west", regions); split("anvil bolt crate drill", products)
          print "order,region,product,quantity,cents"
          for (order = 1; order <= 5000; order++)
            print order "," regions[int(rand() * 3) + 1] "," products[int(rand() * 4) + 1] "," \
              (order % 997 ? int(rand() * 9) + 1 : "n/a") "," int(rand() * 9000) + 100
        }'
      else
        tr -d '\r' < "$delivery"
      fi > "$JOBNET_RUN_DIR/delivery.csv"
      echo "received $(($(wc -l < "$JOBNET_RUN_DIR/delivery.csv") - 1)) rows"

  # Exit code 4 is a warning: some rows were set aside, but few enough to go on.
  - name: VALIDATE
    after: [RECEIVE]
    macro: |
      cd "$JOBNET_RUN_DIR" || exit 8
      awk -F, -v most=§MAX-REJECTED-PERCENT '
        NR == 1 { if ($0 !~ /order,region,product,quantity,cents$/) { print "unexpected header: " $0; broken = 1; exit } next }
        NF == 5 && !seen[$1]++ && $2 ~ /^(§{values("REGION").join("|")})$/ && $4 ~ /^[0-9]+$/ && $5 ~ /^[0-9]+$/ {
          print > "valid.csv"; valid++; next
        }
        { print "rejected line " NR ": " $0; rejected++ }
        END {
          printf "%d valid, %d rejected\n", valid, rejected
          exit broken || !valid || rejected * 100 > most * (valid + rejected) ? 8 : rejected ? 4 : 0
        }' delivery.csv
    endOfJob:
      maxExitCode: 4
    outputs: [SALES-VALID]

  - name: TOTAL-NORTH
    inputs: [SALES-VALID]
    env: { REGION: north }
    script: &total |
      set -eu
      cd "$JOBNET_RUN_DIR"
      awk -F, -v region="$REGION" '
        $2 == region { rows[$3]++; cents[$3] += $4 * $5 }
        END { for (product in rows) printf "%s %d %d\n", product, rows[product], cents[product] }' valid.csv |
        sort > "$REGION.totals"
      cat "$REGION.totals"

  - name: TOTAL-SOUTH
    inputs: [SALES-VALID]
    env: { REGION: south }
    script: *total

  - name: TOTAL-WEST
    inputs: [SALES-VALID]
    env: { REGION: west }
    script: *total

  - name: REPORT
    after: [TOTAL-NORTH, TOTAL-SOUTH, TOTAL-WEST]
    macro: |
      set -eu
      cd "$JOBNET_RUN_DIR"
      echo "Sales of §{p.date}"
      § for (const region of values("REGION")) {
      awk '{ rows += $2; cents += $3 }
        END { printf "  %-6s %5d rows %12.2f EUR\n", "§{region}", rows, cents / 100 }' §{region}.totals
      § }
      awk -F, '{ cents += $4 * $5 } END { printf "Control total %d rows %12.2f EUR\n", NR, cents / 100 }' valid.csv
    endOfJob:
      checks:
        - { routine: reconcile }
    outputs: [SALES-REPORTED]
