* The cheapest way to power an island for a day, in four periods of six hours.
*
* Wind and sun cost little but follow the weather. The gas plant must keep running and can
* change its output only slowly. Diesel is flexible, dear and dirty. A battery keeps 90% of
* what it is given, and must end the day as it began. Emissions are capped.
*
* Energy is in MWh per period, cost in dollars, and carbon in tonnes.
NAME island_dispatch
ROWS
 N cost
* Generation + discharge - charge meets demand.
 E demand_night
 E demand_morning
 E demand_afternoon
 E demand_evening
* Stored now = stored before + 0.9 charge - discharge.
 E battery_night
 E battery_morning
 E battery_afternoon
 E battery_evening
* Gas output moves by at most 90 from one period to the next (see RANGES).
 G ramp_morning
 G ramp_afternoon
 G ramp_evening
 L carbon
COLUMNS
 wind_night           cost 2    demand_night 1
 wind_morning         cost 2    demand_morning 1
 wind_afternoon       cost 2    demand_afternoon 1
 wind_evening         cost 2    demand_evening 1
 solar_morning        cost 1    demand_morning 1
 solar_afternoon      cost 1    demand_afternoon 1
 gas_night            cost 70   demand_night 1
 gas_night            carbon 0.4   ramp_morning -1
 gas_morning          cost 70   demand_morning 1
 gas_morning          carbon 0.4   ramp_morning 1
 gas_morning          ramp_afternoon -1
 gas_afternoon        cost 70   demand_afternoon 1
 gas_afternoon        carbon 0.4   ramp_afternoon 1
 gas_afternoon        ramp_evening -1
 gas_evening          cost 70   demand_evening 1
 gas_evening          carbon 0.4   ramp_evening 1
 diesel_night         cost 190  demand_night 1
 diesel_night         carbon 0.8
 diesel_morning       cost 190  demand_morning 1
 diesel_morning       carbon 0.8
 diesel_afternoon     cost 190  demand_afternoon 1
 diesel_afternoon     carbon 0.8
 diesel_evening       cost 190  demand_evening 1
 diesel_evening       carbon 0.8
 charge_night         demand_night -1      battery_night -0.9
 charge_morning       demand_morning -1    battery_morning -0.9
 charge_afternoon     demand_afternoon -1  battery_afternoon -0.9
 charge_evening       demand_evening -1    battery_evening -0.9
 discharge_night      cost 5    demand_night 1
 discharge_night      battery_night 1
 discharge_morning    cost 5    demand_morning 1
 discharge_morning    battery_morning 1
 discharge_afternoon  cost 5    demand_afternoon 1
 discharge_afternoon  battery_afternoon 1
 discharge_evening    cost 5    demand_evening 1
 discharge_evening    battery_evening 1
 stored_night         battery_night 1      battery_morning -1
 stored_morning       battery_morning 1    battery_afternoon -1
 stored_afternoon     battery_afternoon 1  battery_evening -1
 stored_evening       battery_evening 1    battery_night -1
RHS
 rhs demand_night 240      demand_morning 420
 rhs demand_afternoon 390  demand_evening 540
 rhs ramp_morning -90      ramp_afternoon -90
 rhs ramp_evening -90      carbon 280
RANGES
 ranges ramp_morning 180   ramp_afternoon 180
 ranges ramp_evening 180
BOUNDS
 UP bounds wind_night 210
 UP bounds wind_morning 120
 UP bounds wind_afternoon 90
 UP bounds wind_evening 100
 UP bounds solar_morning 160
 UP bounds solar_afternoon 330
 LO bounds gas_night 60
 UP bounds gas_night 240
 LO bounds gas_morning 60
 UP bounds gas_morning 240
 LO bounds gas_afternoon 60
 UP bounds gas_afternoon 240
 LO bounds gas_evening 60
 UP bounds gas_evening 240
 UP bounds stored_night 150
 UP bounds stored_morning 150
 UP bounds stored_afternoon 150
 UP bounds stored_evening 150
ENDATA
