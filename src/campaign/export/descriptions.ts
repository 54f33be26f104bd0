// What an exported file says of itself. docs/export.md tells the same.

export const FORMAT = { format: 'locbed-export', format_version: '1' };

export const README = `Calibrated channel estimates of one locbed run, with their timing, the survey and the truth.
Every dataset has a "description", and a "units" unless it has none. What is unknown is NaN, or absent. Text is UTF-8.

LAYOUT
/radios/NAME      One radio. A sweep that changes what it captures gives it one group for each setting.
                  Its attribute "simulated" is 1 if the captures come from a simulator. The root's is 1 if any do.
    links/NUMBER  What one anchor measured at one point, or in one window of a walk: sounding/ for the angle and
                  timing/ for the range, or finished/ for a table of angles and ranges that the radio measured itself.
    index         A table with a row for each of links/, in their order: its path, point, anchor and truth.
    missing       A table of the links that were not captured or cannot be read, with the reason.
    walks/NUMBER  A walk's true trajectory, on the radios' clock.
    floor, anchors, points  The survey.

CONVENTIONS
Floor: x right, y up, z height, in metres. Headings run counter-clockwise from +x. An anchor's facing_deg is the heading
of its array's broadside. Angles of arrival run counter-clockwise from broadside: the client's heading is facing_deg +
true_azimuth_deg. An array's own frame has x along broadside, y to its left and z up.

CHANNEL MODEL
h is [frames, tones, rx, tx] in C order; MATLAB reverses the axes. Its values are pairs of float32 named r and i.
With k = 2 pi carrier_hz / c, and u = (cos el cos az, cos el sin az, sin el) pointing from the array to a wave's source:
  h[frame, tone, r, s] = sum over paths of gain * exp(+j k rx_positions_m[r] . u) * exp(+j k tx_offsets_m[s] sin aod)
                                                * exp(-j 2 pi tone_offsets_hz[tone] delay)
Element r of a line sits at y = -r * spacing, which at half a wavelength gives exp(-j pi r sin aoa).
Each frame has its own gain, common phase and time zero: average covariances over frames, and not h itself.

RANGE
Take the first path's delay a[i] in frame i of timing/at_anchor, and b[i] in timing/at_client, in ns. It may be negative.
By the attribute "kind" of timing/:
  exchange (Wi-Fi)  flight time = half_round_trips_ns[i] + (a[i] + b[i]) / 2 + offset_ns
  echo (LTE)        flight time = (a[i] + advances_ns[i]) / 2 + offset_ns
  reported          the radio gave range_m itself
The range is 0.299792458 m/ns times the flight time, along the straight line, heights included.

WHAT WAS APPLIED
The captures are cleaned and calibrated as for locbed's own methods. A sounding's uncalibrated_rx lists the antennas that
no reference covered, and its attribute "uncalibrated_filter" is 1 if the ripple of the receiver's filters is still in.
The corrections that "locbed analyze --set" stored are applied; the attribute "changes" lists them.
The campaign's analysis limits are not: every antenna, tone and frame is here. Where a radio has the attribute
"site_model", that model's antenna order and phases are taken out of h, its range offsets out of timing/, and anchors/
has its positions and headings. Its error maps are not used. Leave the rows of index/learned out of any score.
`;

type Entry = [units: string, description: string];

/** By a path's last two names, or else by its last. */
const ENTRIES: Record<string, Entry> = {
  sounding: ['', "Frames of the anchor's array, for the angle"],
  timing: ['', 'What gives the range. See RANGE in the root attribute README'],
  at_anchor: ['', "Each exchange's or echo's frame at the anchor, on its first antenna"],
  at_client: ['', "Each exchange's frame at the client, on its first antenna"],
  h: ['', 'Complex channel estimates [frames, tones, rx, tx], of arbitrary scale. See the root attribute README'],
  carrier_hz: ['Hz', 'Centre frequency'],
  tone_offsets_hz: ['Hz', '[tones] from the carrier, ascending, with gaps where the radio has no tones'],
  rx_positions_m: ['m', "[rx, 3] in the array's frame: along broadside, to its left, and up"],
  tx_offsets_m: ['m', "[tx] along the transmitter's line of antennas"],
  times_s: ['s', "[frames] on the capture file's own clock. index/time_s is on a walk's"],
  uncalibrated_rx: ['', 'The antennas, from 0, whose chain has an unknown phase'],
  half_round_trips_ns: ['ns', '[frames] from the timestamps alone, with the clock skew removed'],
  advances_ns: ['ns', '[frames] how early the client was told to send'],
  sample_rate_hz: ['Hz', "Of the anchor's receiver"],
  offset_ns: ['ns', 'Calibration, to be added to the flight time'],
  offset_sigma_ns: ['ns', 'Standard deviation of offset_ns'],
  range_m: ['m', 'As the radio reported it, with its offset taken out'],
  range_sigma_m: ['m', 'Standard deviation of range_m'],
  rssi_dbm: ['dBm', 'Received power'],
  rssi_at_one_metre_dbm: ['dBm', 'The power that would be received at 1 m'],

  index: ['', 'A row for each link'],
  missing: ['', 'A row for each link that was not captured or cannot be read'],
  path: ['', "Of the link's group"],
  point: ['', "The point's name. A window of a walk is named WALK@SECONDS, by its start"],
  walk: ['', 'Its name, or nothing for a point'],
  'index/time_s': ['s', "The mean time of a window's frames on the radios' clock, at which its truth is taken"],
  anchor: ['', "The anchor's name"],
  reason: ['', 'Why there is no link'],
  frames: ['', "How many the link's sounding has. With 0 it has no sounding"],
  true_position_m: ['m', '[rows, 3] x, y and z of the client'],
  true_aoa_deg: ['deg', 'What this array would give without error. A line sees asin(sin azimuth cos elevation)'],
  true_azimuth_deg: ['deg', 'Of the client, counter-clockwise from broadside, over the full circle'],
  true_elevation_deg: ['deg', 'Of the client, upwards. 0 unless both heights are known'],
  true_range_m: ['m', 'Along the straight line, with the heights if both are known'],
  los: ['', 'Line of sight, 1 or 0: by the walls, unless it was noted on the floor'],
  learned: ['', '1 if the site model learned from this point, which flatters its errors'],

  finished: ['', "The rows of a table that fall in this window. The site model's range offset is taken out"],
  time_s: ['s', "On the radios' clock"],
  aoa_deg: ['deg', 'Azimuth, counter-clockwise from broadside'],
  aoa_sigma_deg: ['deg', 'Standard deviation of aoa_deg'],
  window_s: ['s', 'Window i lasts from i to i + 1 times this'],
  clock_offset_s: ['s', "What has been added to the truth's own times"],
  max_gap_s: ['s', 'The truth is not interpolated across a longer step'],

  outline_m: ['m', '[corners, 2] x and y'],
  walls_m: ['m', '[walls, 2 ends, 2] x and y, the outer walls included'],
  wall_material: ['', 'Of each wall'],
  name: ['', 'As in the campaign'],
  position_m: ['m', '[rows, 3] x, y and z'],
  'anchors/facing_deg': ['deg', "Heading of the array's broadside, counter-clockwise from +x"],
  facing_deg: ['deg', "Heading of the client's array, counter-clockwise from +x"],
  surveyed_position_m: ['m', '[rows, 3] before the site model'],
  surveyed_facing_deg: ['deg', 'Before the site model'],
  chains_corrected: ['', "1 if the site model has changed the order or the phases of this anchor's antennas in h"],
  range_offset_m: ['m', "By the site model the anchor's ranges read this much too long. timing/ has it taken out"],
  tags: ['', "The user's words for the point, as a JSON list"],
  observed_los: ['', '1 or 0 where line of sight was noted on the floor'],
};

export function describe(path: string): Record<string, string> {
  const names = path.split('/');
  // A radio may have any name.
  if (names.length === 3) return {};
  const key = [names.slice(-2).join('/'), names.at(-1)!].find((one) => Object.hasOwn(ENTRIES, one));
  if (key === undefined) return {};
  const [units, description] = ENTRIES[key];
  return { ...(units && { units }), description };
}
