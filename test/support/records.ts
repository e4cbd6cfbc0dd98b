/** Builders for AnalyticsOS's wire format. The defaults use the figures of the vendor's worked examples. */

export function calculation(node, median = 50, rest = {}) {
  const around = (offset) => (median === null ? null : median + offset);
  return {
    node,
    result_10: around(-2),
    result_30: around(-1),
    result_50: median,
    result_70: around(1),
    result_90: around(2),
    units: 'PSI',
    ...rest,
  };
}

export function alert(node = 'Pump B Discharge Pressure', rest = {}) {
  return {
    node,
    result_percentage: 89.7,
    rule_percentage: 20,
    rule_left_value: 10,
    rule_left_inclusive: true,
    rule_right_value: 500,
    rule_right_inclusive: false,
    rule_set: 'Pressure rule',
    rule_message: 'Stop the pump and look for a leak.',
    units: 'PSI',
    ...rest,
  };
}

export function point(name, at) {
  return {
    threshold_analysis_point: name,
    threshold_analysis_point_value: 509.9,
    result_timestamp_prediction: at,
    result_prediction_time_delta: 3_600_000,
    result_state: 4,
    result_state_name: 'CROSSING_IMMINENT',
  };
}

/** With `likely` null it has only the gross estimation, at `rough`. */
export function prediction(node, likely, { spread = 100_000, rough = likely, ...rest } = {}) {
  const range =
    likely === null ? [] : [point('10', likely - spread), point('50', likely), point('90', likely + spread)];
  return {
    node,
    threshold_name: node,
    threshold_type: 'upper_threshold',
    threshold_value: 550,
    units: 'Degrees F',
    lead_time_message: 'Switch the motor off and check its coolant.',
    predictive_threshold_cdf_result: [...range, point('gross_estimation', rough)],
    ...rest,
  };
}

export function manifest(at, { asset = 'Pump B', calculations = [], alerts = [], predictions = [], ...rest } = {}) {
  return {
    analytics_configuration_id: 'model',
    external_asset_id: asset,
    timestamp_evaluation_end: at,
    cdf_results: calculations,
    mofn_alerts: alerts,
    predictions,
    ...rest,
  };
}
