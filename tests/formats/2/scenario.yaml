format: 2
name: Stored day
currency: GBP
timezone: Europe/London
units: imperial
language: de
hours: {start: "06:00", end: "17:00"}
roads: {edges: edges.csv, prefer: practical}
depots: [stock.csv, tips.csv]
sites: customers.csv
orders:
  file: orders.csv
  columns: {order: Order No, trucks: Vehicle}
  values: {trucks: {flat only: flatbed, Any: ""}}
  defaults: {unloading_min: 12}
  show: [Cust PO]
  ignore: [Postcode]
fleet: fleet.csv
driving: {max_driving_h: 9, work_break_after_h: 6}
trucks:
  flatbed:
    payload_t: 12
    tare_t: 10
    height_m: 12 ft 6 in
    drops: 4
    spaces: 14
    goods: [steel, timber]
    axles: 3
    trailer: false
    hire: false
    cost: {per_day: 110, per_h: 27, per_km: 0.8}
  tipper: {payload_t: 20, tare_t: 12, goods: [sand, soil], cost: {per_day: 60, per_km: 0.5}}
tariffs:
  "*": {carriers: cheapest, tables: [{file: rates.csv, trucks: 1, minimum_load_t: {tipper: 18}}]}
planner: {late_per_h: 90, move_saving: 20}
