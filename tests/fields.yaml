# Every JSON field and CSV column, and where it stands: COMMAND/PATH in JSON, or COMMAND/FILE.csv. See test_fields.py.
- fields: approximations assurance availability cost enclosures fixed_costs hosts journeys meets_goal nines purchase_cost
    running_cost shortfalls subsystems unavailability unavailability_range uncertainty uses
  in: plan, plan/current, plan/nearest, evaluate, evaluate/current, recommend, recommend/current,
    recommend/alternatives, recommend/stresses/same_design, recommend/stresses/replanned, recommend/best_placement,
    recommend/without_winner, recommend/spending/best, recommend/assurance_prices, frontier/plan, compare/free_choice,
    compare/alternatives, rivals/alternatives, sensitivity/plan, sensitivity/stresses/same_design,
    sensitivity/stresses/replanned, sweep/points, compare years/free_choice, compare years/alternatives
- fields: autoscale availability cost count loss_per_year name needed nines placed pooling shards spares store support
    unavailability units witness
  in: plan/DESIGN/subsystems, evaluate/DESIGN/subsystems, recommend/DESIGN/subsystems, frontier/DESIGN/subsystems,
    compare/DESIGN/subsystems, rivals/DESIGN/subsystems, sensitivity/DESIGN/subsystems, sweep/DESIGN/subsystems,
    recommend years/DESIGN/subsystems, compare years/DESIGN/subsystems
- fields: currency current downtime_cost durability failover_floors gap lifetimes mean_outage_hours mean_up_hours
    measure mtbf_hours mttf_hours nearest notes order outages_per_year proved_by reason replacements_per_year sla
    solver status timing_notes total_cost warnings
  in: plan
- fields: buy cost count name purchase_cost running_cost sites
  in: plan/DESIGN/enclosures, evaluate/DESIGN/enclosures, schedule/SPAN/enclosures, recommend/DESIGN/enclosures,
    recommend years/SPAN/enclosures, frontier/DESIGN/enclosures, compare/DESIGN/enclosures, rivals/DESIGN/enclosures,
    sensitivity/DESIGN/enclosures, sweep/DESIGN/enclosures, recommend years/DESIGN/enclosures,
    compare years/DESIGN/enclosures, compare years/SPAN/enclosures
- fields: cost kind name
  in: plan/DESIGN/fixed_costs, evaluate/DESIGN/fixed_costs, schedule/SPAN/fixed_costs, recommend/DESIGN/fixed_costs,
    recommend years/SPAN/fixed_costs, frontier/DESIGN/fixed_costs, compare/DESIGN/fixed_costs,
    rivals/DESIGN/fixed_costs, sensitivity/DESIGN/fixed_costs, sweep/DESIGN/fixed_costs,
    recommend years/DESIGN/fixed_costs, compare years/DESIGN/fixed_costs, compare years/SPAN/fixed_costs
- fields: buy deployed description hardware kind owned quote_number running_cost shelf source support total unit_price
    valid_until vendor
  in: plan/order, plan/order.csv, evaluate/order, evaluate/order.csv, recommend/order, recommend/order.csv
- fields: age_hours density_per_hour deployed hardware hazard_per_hour life median_hours mttf_hours reliability
    replacements_per_year unreliability
  in: plan/lifetimes, plan/lifetimes.csv, evaluate/lifetimes, evaluate/lifetimes.csv, recommend/lifetimes
- fields: allowed_loss cost_per_usable_tb data_units mttdl_hours raw_bytes usable_bytes
  in: plan/DESIGN/subsystems/store, evaluate/DESIGN/subsystems/store, recommend/DESIGN/subsystems/store,
    frontier/DESIGN/subsystems/store, compare/DESIGN/subsystems/store, sensitivity/DESIGN/subsystems/store
- fields: allowance availability meets_goal name nines unavailability
  in: plan/DESIGN/journeys, evaluate/DESIGN/journeys, recommend/DESIGN/journeys, frontier/DESIGN/journeys,
    compare/DESIGN/journeys, sensitivity/DESIGN/journeys
- fields: assurance_error draws most_worth_measuring notes seed shares_of targets unknowns
  in: plan/DESIGN/uncertainty, evaluate/DESIGN/uncertainty, recommend/DESIGN/uncertainty, rivals/DESIGN/uncertainty
- fields: allowance assurance high kind low median name
  in: plan/DESIGN/uncertainty/targets, evaluate/DESIGN/uncertainty/targets, evaluate/ranges.csv,
    recommend/DESIGN/uncertainty/targets, rivals/DESIGN/uncertainty/targets
- fields: assurance_if_bad assurance_if_good bad good name share
  in: plan/DESIGN/uncertainty/unknowns, plan/unknowns.csv, evaluate/DESIGN/uncertainty/unknowns, evaluate/unknowns.csv,
    recommend/DESIGN/uncertainty/unknowns, recommend/unknowns.csv, rivals/DESIGN/uncertainty/unknowns
- fields: bands breach_interval breach_probability credit_interval distribution engine events expected_credit
    expected_credit_over_horizon importance_sampling observed period_hours samples stopped_by
  in: plan/sla, evaluate/sla, simulate/sla
- fields: below credit interval observed probability
  in: plan/sla/bands, evaluate/sla/bands, simulate/sla/bands
- fields: below probability unavailability_above
  in: plan/sla/distribution, plan/sla_distribution.csv, evaluate/sla/distribution, evaluate/sla_distribution.csv,
    simulate/sla/distribution, simulate/sla_distribution.csv
- fields: currency current durability failover_floors lifetimes maintenance mean_outage_hours mean_up_hours measure
    mtbf_hours mttf_hours order outages_per_year replacements_per_year sla timing_notes warnings
  in: evaluate
- fields: kind name needs_cut_over no_outage schedule survives_a_unit survives_a_zone
  in: evaluate/maintenance, evaluate/maintenance.csv
- fields: subsystem take_overs_per_year unavailability
  in: evaluate/failover_floors
- fields: group_loss group_mttdl_hours groups nines store_loss store_mttdl_hours subsystem
  in: evaluate/durability, evaluate/durability.csv
- fields: approximations availability baselines cost currency gap measure meets_goal nines notes proved_by
    purchase_cost reason residual_value running_cost shortage solver status unavailability warnings years
  in: schedule
- fields: availability enclosures fixed_costs journeys nines order period present_cost purchase_cost running_cost starts
    subsystems unavailability uses year
  in: schedule/SPAN, recommend years/SPAN, compare years/SPAN
- fields: autoscale availability count loss_per_year name needed nines placed pooling shards spares store support
    unavailability units witness
  in: schedule/SPAN/subsystems, recommend years/SPAN/subsystems, compare years/SPAN/subsystems
- fields: at_hand buy deployed description hardware order_by quote_number rented retired running_cost shelf total
    unit_price valid_until vendor
  in: schedule/SPAN/order, recommend years/SPAN/order, compare years/SPAN/order
- fields: cost kind purchases reason saving status years_over_budget
  in: schedule/baselines, recommend years/baselines
- fields: missing year
  in: schedule/shortage
- fields: alternatives assurance_prices best_placement cash_flow complete currency current date durability
    failover_floors gap headroom journey_costs lifetimes mean_outage_hours mean_up_hours measure mtbf_hours mttf_hours
    nearest notes order outages_per_year prepared_by proved_by reason replacements_per_year retired shared_headroom
    solver spending status stresses timing_notes warnings without_winner
  in: recommend
- fields: break_even_cost_per_hour break_even_discount break_even_price extra_cost extra_nines gap hardware proved_by
    reason status total_cost wins
  in: recommend/alternatives, compare/alternatives, compare years/alternatives
- fields: factor meets_goal name purchase_changes replanned same_design
  in: recommend/stresses, sensitivity/stresses
- fields: gap proved_by reason status
  in: recommend/stresses/replanned, recommend/best_placement, recommend/spending/best, frontier/plan,
    compare/free_choice, sensitivity/plan, sensitivity/stresses/replanned, compare years/free_choice
- fields: afr_limit failure_rate_factor hardware mttf_hours mttf_limit_hours subsystem unit_unavailability
    unit_unavailability_limit
  in: recommend/headroom, recommend/headroom.csv, sensitivity/headroom, sensitivity/headroom.csv
- fields: factor limit what
  in: recommend/shared_headroom, recommend/shared_headroom.csv, sensitivity/shared_headroom,
    sensitivity/shared_headroom.csv
- fields: purchase_cost running_cost year
  in: recommend/cash_flow, recommend years/cash_flow
- fields: count hardware year
  in: recommend/retired
- fields: gap kind name proved_by reason status
  in: recommend/without_winner
- fields: best budget change gives_up
  in: recommend/spending, recommend years/spending
- fields: gap level proved_by reason status
  in: recommend/assurance_prices
- fields: approximations availability baselines cash_flow complete cost currency date gap measure meets_goal nines
    notes prepared_by proved_by purchase_cost reason residual_value retired running_cost shortage solver spending
    status stresses_by_year unavailability warnings without_winner years
  in: recommend years
- fields: demand_headroom label period survives_demand survives_failure_rate survives_repair_time survives_zone_failure_rate
    year
  in: recommend years/stresses_by_year, recommend years/stresses.csv
- fields: approximations availability cost gap kind meets_goal name nines proved_by purchase_cost reason
    residual_value running_cost status unavailability years
  in: recommend years/without_winner
- fields: approximations availability cost gap meets_goal nines proved_by purchase_cost reason residual_value
    running_cost status unavailability years
  in: recommend years/spending/best
- fields: complete currency further_nines knee measure plan points reason solver warnings
  in: frontier
- fields: cost extra_cost point target_nines
  in: frontier/further_nines, frontier/further_nines.csv
- fields: availability changes cost nines subsystems unavailability worst_ratio
  in: frontier/points
- fields: count name needed placed support units witness
  in: frontier/points/changes, frontier/points/subsystems
- fields: alternatives currency free_choice measure notes warnings
  in: compare, compare years
- fields: alternatives complete overtakes warnings
  in: rivals
- fields: currency gap measure name proved_by reason single_points status
  in: rivals/alternatives
- fields: availability cost name nines unavailability
  in: rivals/overtakes
- fields: complete currency headroom measure plan shared_headroom stresses warnings
  in: sensitivity
- fields: currency key points warnings
  in: sweep
- fields: gap measure proved_by reason status total_cost value
  in: sweep/points
- fields: availability currency engine events exact importance_sampling interval journeys measure nines notes observed
    samples seed shortfalls sla stopped_by stores subsystems unavailability warnings
  in: simulate
- fields: availability engine events exact importance_sampling interval meets_goal name nines observed samples
    stopped_by unavailability
  in: simulate/journeys
- fields: engine events exact importance_sampling interval loss_per_year meets_goal name observed samples stopped_by
  in: simulate/stores
- fields: count name shards units witness
  in: simulate/subsystems, inject/subsystems
- fields: cases depth intact measure notes subsystems totals warnings
  in: inject
- fields: availability capacity faults journeys nines served unavailability verdict ways
  in: inject/intact, inject/cases, inject/faults.csv
- fields: name served
  in: inject/intact/journeys, inject/cases/journeys
- fields: detected faults masked propagated
  in: inject/totals
- fields: absorption at_hours availability cut_set_counts cut_sets events firings_per_hour kind markings
    mean_hours_to_outage mean_hours_to_total_failure mean_outage_hours mean_tokens mean_unavailability name nines
    notes order outages_per_year since_hours states top unavailability warnings
  in: analyse
- fields: endings mean_hours
  in: analyse/absorption
- fields: birnbaum fussell_vesely name probability
  in: analyse/events, analyse/events.csv
- fields: events probability
  in: analyse/cut_sets
- fields: classes confidence notes warnings
  in: fit rates
- fields: afr afr_interval_high afr_interval_low afr_upper failures name unit_years
  in: fit rates/classes, fit rates/rates.csv
- fields: confidence failures model models notes scale scenario shape time_unit units warnings
  in: fit life
- fields: aic log_likelihood mean median name parameters
  in: fit life/models
- fields: median mttf scale shape sigma
  in: fit life/models/parameters
- fields: interval value
  in: fit life/models/parameters/median, fit life/models/parameters/sigma, fit life/models/parameters/shape,
    fit life/models/parameters/scale, fit life/models/parameters/mttf
- fields: detection_rate failure_rate found_faults growth laplace_trend notes remaining_faults target_rate
    target_remaining test_time time_to_target time_unit total_faults warnings
  in: fit growth
- fields: duration_hours expected_failures expected_precision normal_hours sample_size sample_size_for_precision
    warnings zero_failure_duration_hours zero_failure_sample_size zero_failure_unit_hours
  in: test-plan
- fields: availability cost count deployed downtime_minutes_per_year hardware needed nines shards spares subsystem
    unavailability
  in: plan/plan.csv, evaluate/plan.csv, recommend/plan.csv
- fields: availability cost count deployed downtime_minutes_per_year downtime_share hardware nines redundancy shards
    subsystem support unavailability
  in: plan/by_subsystem.csv, evaluate/by_subsystem.csv, recommend/by_subsystem.csv
- fields: subsystem zone:zone-1 zone:zone-2
  in: plan/placement.csv, evaluate/placement.csv, recommend/placement.csv
- fields: change proposed subsystem today
  in: plan/today.csv, recommend/today.csv
- fields: availability cost downtime_minutes_per_year fleet meets_goal nines unavailability
  in: plan/today_totals.csv, recommend/today_totals.csv
- fields: cause downtime_minutes_per_year share subsystem unavailability
  in: plan/causes.csv, evaluate/causes.csv, recommend/causes.csv
- fields: one_fewer_availability one_fewer_breaks one_fewer_cost_change one_fewer_downtime_minutes_per_year
    one_fewer_hardware one_fewer_unavailability one_more_availability one_more_breaks one_more_cost_change
    one_more_downtime_minutes_per_year one_more_hardware one_more_unavailability subsystem
  in: plan/margins.csv, evaluate/margins.csv
- fields: availability demand downtime_minutes_per_year nines unavailability
  in: plan/workload.csv, evaluate/workload.csv
- fields: availability hours reliability unavailability unreliability
  in: plan/over_time.csv, evaluate/over_time.csv
- fields: capacity correlation cost hardware life mttf_hours mttr_hours running_cost_per_year source terms
    unavailability uses
  in: plan/input_hardware.csv, evaluate/input_hardware.csv, schedule/input_hardware.csv, recommend/input_hardware.csv,
    recommend years/input_hardware.csv, simulate/input_hardware.csv
- fields: hardware max min need pooling settings subsystem
  in: plan/input_subsystems.csv, evaluate/input_subsystems.csv, schedule/input_subsystems.csv,
    recommend/input_subsystems.csv, recommend years/input_subsystems.csv, simulate/input_subsystems.csv
- fields: fixed_cost kind life mttf_hours mttr_hours name price_factor region unavailability
  in: plan/input_zones.csv, evaluate/input_zones.csv, schedule/input_zones.csv, recommend/input_zones.csv,
    recommend years/input_zones.csv
- fields: allowance_used availability decides downtime_minutes_per_year journey meets_goal nines saving target
    unavailability
  in: plan/journeys.csv, evaluate/journeys.csv, recommend/journeys.csv
- fields: cause downtime_minutes_per_year journey share subsystem unavailability
  in: plan/journey_causes.csv, evaluate/journey_causes.csv, recommend/journey_causes.csv
- fields: allowed_loss code cost_per_usable_tb loss_per_year mttdl_hours nines raw_bytes shards subsystem usable_bytes
  in: plan/stores.csv, evaluate/stores.csv, recommend/stores.csv
- fields: count estimate failure_modes spares subsystem unavailability
  in: plan/rule_of_thumb.csv, evaluate/rule_of_thumb.csv
- fields: amount below credit high low probability
  in: plan/sla_bands.csv, evaluate/sla_bands.csv, simulate/sla_bands.csv
- fields: cost part
  in: plan/total_cost.csv
- fields: subsystem units zone
  in: evaluate/placement_by_class.csv
- fields: buy description hardware kind label lead_time_hours order_by period quote_number source total unit_price
    valid_until vendor year
  in: schedule/order.csv, recommend years/order.csv
- fields: budget label present_cost purchase_cost running_cost total year
  in: schedule/cash_flow.csv, recommend/cash_flow.csv, recommend years/cash_flow.csv
- fields: cost extra_cost first_purchase_cost kind over_budget status way
  in: schedule/baselines.csv, recommend years/baselines.csv
- fields: at_hand buy deployed hardware idle label period rented retired shelf year
  in: schedule/fleet.csv, recommend years/fleet.csv
- fields: availability downtime_minutes_per_year enclosures:rack label nines peak_demand period unavailability year
  in: schedule/years.csv, recommend years/years.csv
- fields: deployed label period spares subsystem units year
  in: schedule/designs.csv, recommend years/designs.csv
- fields: item quantity rent total unit_price vendor vendor_total
  in: recommend/order_by_vendor.csv
- fields: availability changes choice cost downtime_minutes_per_year extra_cost nines status unavailability
  in: recommend/runner_up.csv, recommend years/runner_up.csv
- fields: assurance availability budget change changes cost downtime_minutes_per_year durability_nines extra_cost
    gives_up journey_availability loss_per_year meets_goal nines spend status tightest_journey unavailability
    worst_ratio
  in: recommend/spending.csv
- fields: availability break_even_cost_per_hour break_even_discount break_even_price cost counts
    downtime_minutes_per_year extra_cost extra_nines hardware nines reason status total_cost unavailability wins
  in: recommend/comparison.csv, compare years/comparison.csv
- fields: assurance availability case changes cost downtime_minutes_per_year durability_nines extra_cost factor
    loss_per_year meets_goal name nines purchase_changes replanned_cost status unavailability worst_ratio
  in: recommend/sensitivity.csv
- fields: assurance changes cost extra_cost level status
  in: recommend/assurance_prices.csv
- fields: item quantity quantity_from_year_0 rent total unit_price vendor vendor_total
  in: recommend years/order_by_vendor.csv
- fields: availability budget change changes cost downtime_minutes_per_year extra_cost gives_up meets_goal nines spend
    status unavailability
  in: recommend years/spending.csv
- fields: availability changes cost counts downtime_minutes_per_year nines unavailability worst_ratio
  in: frontier/frontier.csv
- fields: availability changes cost downtime_minutes_per_year mark nines unavailability worst_ratio
  in: frontier/frontier_outline.csv
- fields: availability break_even_cost_per_hour break_even_discount break_even_price cost counts
    downtime_minutes_per_year durability_nines extra_cost extra_nines hardware loss_per_year nines reason status
    total_cost unavailability wins worst_ratio
  in: compare/comparison.csv
- fields: assurance availability cost counts currency downtime_minutes_per_year extra_cost name nines reason
    single_points status unavailability
  in: rivals/alternatives.csv
- fields: availability cost downtime_minutes_per_year name nines unavailability
  in: rivals/overtakes.csv, rivals/frontiers.csv
- fields: availability case changes cost downtime_minutes_per_year durability_nines extra_cost factor loss_per_year
    meets_goal name nines purchase_changes replanned_cost status unavailability worst_ratio
  in: sensitivity/sensitivity.csv
- fields: availability changes cost counts downtime_minutes_per_year nines reason status total_cost unavailability
    value
  in: sweep/sweep.csv
- fields: estimate exact figure high low
  in: simulate/simulation.csv
- fields: allowed estimate exact high low name verdict
  in: simulate/journeys.csv, simulate/stores.csv
- fields: shards subsystem units
  in: simulate/design.csv, inject/design.csv
- fields: probability reward state
  in: analyse/states.csv
- fields: probability states
  in: analyse/endings.csv
- fields: events order probability
  in: analyse/cut_sets.csv
- fields: marking probability reward
  in: analyse/markings.csv
- fields: mean_tokens place
  in: analyse/places.csv
- fields: firings_per_hour transition
  in: analyse/transitions.csv
- fields: capacity exposure_hours failures mttr_hours name
  in: fit rates/catalogue.csv
- fields: high low model parameter value
  in: fit life/parameters.csv
- fields: aic log_likelihood mean median model
  in: fit life/models.csv
- fields: expected found time
  in: fit growth/growth.csv
- fields: duration_hours expected_failures expected_precision normal_hours sample_size sample_size_for_precision
    zero_failure_duration_hours zero_failure_sample_size zero_failure_unit_hours
  in: test-plan/test_plan.csv
- fields: changes workloads
  in: evaluate
- fields: availability downtime_minutes_per_year file kind line name nines replicas subsystem unavailability zones
  in: evaluate/workloads, evaluate/workloads.csv
- fields: file line max_replicas name replicas spread target_percent
  in: evaluate/changes
- fields: components of period_hours warnings
  in: fit incidents
- fields: downtime_hours failures mttf_hours mttr_hours name
  in: fit incidents/components, fit incidents/components.csv
- fields: approximations notes observed period_hours predicted unexplained_hours verdict warnings
  in: backtest
- fields: outages unavailability
  in: backtest/observed
- fields: high low unavailability
  in: backtest/predicted
- fields: downtime_hours month
  in: backtest/months.csv
- fields: periods
  in: schedule, recommend years, recommend years/without_winner, recommend years/spending/best
- fields: vendors
  in: recommend, compare, compare years
- fields: missed_in
  in: recommend/stresses, recommend/sensitivity.csv, sensitivity/stresses, sensitivity/sensitivity.csv
- fields: period
  in: recommend/retired
- fields: chosen name price_change price_change_for_all proved
  in: recommend/vendors, recommend years/vendors, compare/vendors, compare years/vendors
- fields: description
  in: recommend/order_by_vendor.csv, recommend years/order_by_vendor.csv
- fields: doing_nothing vendors
  in: recommend years
- fields: down_from missed_from
  in: recommend years/doing_nothing
- fields: assurance enclosures fixed_costs hosts journeys shortfalls subsystems unavailability_range uncertainty uses
  in: recommend years/without_winner, recommend years/spending/best
- fields: periods residual_value years
  in: compare years/free_choice, compare years/alternatives
- fields: committed cost count floor hardware mean name spares support zones
  in: plan/DESIGN/hosts, frontier/DESIGN/hosts
- fields: committed cost count deployed floor hardware mean pool spares zones
  in: plan/hosts.csv
- fields: host left:vcpu units
  in: plan/arrangement.csv
- fields: availability cost deployed downtime_minutes_per_year extra_cost hardware outcome pool unavailability
  in: plan/host_classes.csv
- fields: hosts
  in: schedule/SPAN, recommend years/SPAN, frontier/points/changes, frontier/points/subsystems, compare years/SPAN
- fields: committed count floor hardware mean name spares support zones
  in: schedule/SPAN/hosts
- fields: count hardware name per_zone spares
  in: frontier/points/changes/hosts, frontier/points/subsystems/hosts
- fields: latency
  in: plan
- fields: committed floor mean utilisation
  in: plan/plan.csv, plan/by_subsystem.csv, plan/DESIGN/subsystems/autoscale, recommend/by_subsystem.csv,
    recommend/plan.csv, recommend/DESIGN/subsystems/autoscale, frontier/DESIGN/subsystems/autoscale
- fields: committed
  in: plan/order.csv, recommend/order.csv
- fields: committed_per_year
  in: plan/input_hardware.csv, recommend/input_hardware.csv
- fields: allowed_per_second capacity_per_second hardware subsystem utilisation workers
  in: plan/latency, plan/latency.csv, recommend/latency, recommend/latency.csv
- fields: availability cost difference downtime_minutes_per_year nines scaling status unavailability
  in: plan/scaling.csv, recommend/scaling, recommend/scaling.csv
- fields: latency scaling
  in: recommend
- fields: autoscale
  in: frontier/points/changes, frontier/points/subsystems
- fields: floor utilisation
  in: frontier/points/changes/autoscale, frontier/points/subsystems/autoscale
