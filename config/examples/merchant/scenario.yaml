# A builders' merchant's day in Monaco. The roads are real; the stock, orders, trucks and prices
# are invented. Change anything, then run:
#
#   haulplan check scenario.yaml     # every problem of the input at once
#   haulplan plan scenario.yaml      # the plan, its paperwork and its map
#   haulplan board scenario.yaml     # steer the day in a browser
format: 2
name: Monaco building supplies
currency: EUR
timezone: Europe/Monaco
hours: {start: "07:00", end: "16:00"}
roads: {file: roads.osm.pbf}

depots: depots.csv  # stock, its price, and room for what is collected
orders: orders.csv  # rows with one reference are one order
fleet: fleet.csv
driving: {loading_min: 25, unloading_min: 20}

# `drops` is how many loads may be on board at once; `cost` is what an own truck costs to run.
trucks:
  van:
    payload_t: 3.5
    tare_t: 4
    height_m: 2.7
    width_m: 2.2
    length_m: 6.2
    drops: 6
    hire: false
    goods: [blocks, cement, timber]
    cost: {per_day: 60, per_h: 26, per_km: 0.6}
  crane:
    payload_t: 10
    tare_t: 8
    height_m: 3.4
    width_m: 2.5
    length_m: 8
    drops: 6
    hire: false
    cost: {per_day: 120, per_h: 32, per_km: 1.1}
  tipper:  # the merchant owns none, so these are the carrier's
    payload_t: 15
    tare_t: 11
    height_m: 3.5
    width_m: 2.55
    length_m: 8.6

# A carrier takes gravel when that is cheaper than an own truck. It has one truck.
tariffs:
  gravel:
    tables:
      - {file: carrier.csv, trucks: 1}
