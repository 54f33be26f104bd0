import type { Cell } from '../../lte/cell.js';
import { formatLibconfig, Real } from './libconfig.js';
import type { SrsranSettings } from './settings.js';

/** srsRAN wants channel numbers, and tunes to the frequencies given beside them. These are of band 3. */
export const NOMINAL_EARFCN = { downlink: 1575, uplink: 19575 };
export const TRACKING_AREA = 1;
export const BEARER_QCI = 9;

const NEVER = -1;
const WEAKEST_CELL_2DBM = -70;

/** The eNB's sib.conf, rr.conf and rb.conf: one cell, one bearer that carries no traffic, no mobility. */
export function cellFiles(settings: SrsranSettings): Record<string, string> {
  return { 'sib.conf': systemInformation(settings.cell), 'rr.conf': radioResources(settings), 'rb.conf': bearers() };
}

function systemInformation(cell: Cell): string {
  return formatLibconfig({
    sib1: {
      cell_barred: 'NotBarred',
      intra_freq_reselection: 'Allowed',
      q_rx_lev_min: WEAKEST_CELL_2DBM,
      system_info_value_tag: 0,
      si_window_length: 20,
      // srsue selects no cell without SIB3.
      sched_info: [{ si_periodicity: 8, si_mapping_info: [3] }],
    },
    sib2: {
      // When this timer expires, a UE gives up its SRS.
      time_alignment_timer: 'INFINITY',
      // A person walking through the link should not end it.
      ue_timers_and_constants: { t300: 2000, t301: 2000, t310: 2000, n310: 20, t311: 10000, n311: 1 },
      freqInfo: { ul_carrier_freq_present: false, ul_bw_present: true, additional_spectrum_emission: 1 },
      rr_config_common_sib: {
        ul_cp_length: 'len1',
        bcch_cnfg: { modification_period_coeff: 4 },
        pcch_cnfg: { default_paging_cycle: 64, nB: '1' },
        rach_cnfg: {
          num_ra_preambles: 48,
          preamble_init_rx_target_pwr: -104,
          pwr_ramping_step: 4,
          preamble_trans_max: 20,
          ra_resp_win_size: 10,
          mac_con_res_timer: 64,
          max_harq_msg3_tx: 4,
        },
        prach_cnfg: {
          root_sequence_index: 22,
          // Index 3 is subframe 1, clear of the default SRS in subframe 0.
          prach_cnfg_info: {
            prach_config_index: 3,
            prach_freq_offset: 4,
            zero_correlation_zone_config: 5,
            high_speed_flag: false,
          },
        },
        pdsch_cnfg: { p_b: 0, rs_power: 0 },
        pusch_cnfg: {
          n_sb: 1,
          hopping_mode: 'inter-subframe',
          pusch_hopping_offset: 2,
          enable_64_qam: false,
          ul_rs: {
            cyclic_shift: 0,
            group_assignment_pusch: cell.groupAssignmentPUSCH,
            group_hopping_enabled: cell.groupHoppingEnabled,
            sequence_hopping_enabled: cell.sequenceHoppingEnabled,
          },
        },
        pucch_cnfg: { delta_pucch_shift: 1, n_rb_cqi: 1, n_cs_an: 0, n1_pucch_an: 12 },
        ul_pwr_ctrl: {
          p0_nominal_pusch: -85,
          alpha: new Real(0.8),
          p0_nominal_pucch: -105,
          delta_preamble_msg3: 4,
          delta_flist_pucch: { format_1: 0, format_1b: 3, format_2: 0, format_2a: 0, format_2b: 0 },
        },
      },
    },
    sib3: {
      cell_reselection_common: { q_hyst: 4 },
      cell_reselection_serving: { s_non_intra_search: 0, thresh_serving_low: 0, cell_resel_prio: 7 },
      intra_freq_reselection: {
        q_rx_lev_min: WEAKEST_CELL_2DBM,
        p_max: 23,
        s_intra_search: 0,
        presence_ant_port_1: false,
        neigh_cell_cnfg: 1,
        t_resel_eutra: 2,
      },
    },
  });
}

function radioResources({ cell, downlinkHz, uplinkHz }: SrsranSettings): string {
  return formatLibconfig({
    cell_list: [
      {
        cell_id: 1,
        pci: cell.physCellId,
        tac: TRACKING_AREA,
        dl_earfcn: NOMINAL_EARFCN.downlink,
        ul_earfcn: NOMINAL_EARFCN.uplink,
        dl_freq: new Real(downlinkHz),
        ul_freq: new Real(uplinkHz),
      },
    ],
    nr_cell_list: [],
    mac_cnfg: {
      time_alignment_timer: NEVER,
      ulsch_cnfg: { max_harq_tx: 4, periodic_bsr_timer: 40, retx_bsr_timer: 640 },
    },
    phy_cnfg: {
      phich_cnfg: { duration: 'Normal', resources: '1/6' },
      pusch_cnfg_ded: { beta_offset_ack_idx: 8, beta_offset_ri_idx: 8, beta_offset_cqi_idx: 8 },
      sched_request_cnfg: { period: 20, dsr_trans_max: 64, nof_prb: 1 },
      // An idle UE's timing advance is judged from these reports.
      cqi_report_cnfg: { mode: 'periodic', period: 40, m_ri: 8, simultaneousAckCQI: true },
    },
  });
}

function bearers(): string {
  const polling = { t_poll_retx: 80, poll_pdu: NEVER, poll_byte: NEVER };
  // The eNB refuses to start without 5G signalling bearers, even with no 5G cell.
  const unused5g = {
    rlc_config: {
      ul_am: { ...polling, sn_field_len: 12, max_retx_thres: 32 },
      dl_am: { sn_field_len: 12, t_reassembly: 40, t_status_prohibit: 20 },
    },
  };
  return formatLibconfig({
    qci_config: [
      {
        qci: BEARER_QCI,
        pdcp_config: { discard_timer: NEVER, status_report_required: false },
        rlc_config: { ul_am: { ...polling, max_retx_thresh: 32 }, dl_am: { t_reordering: 40, t_status_prohibit: 20 } },
        logical_channel_config: {
          priority: 12,
          prioritized_bit_rate: NEVER,
          bucket_size_duration: 300,
          log_chan_group: 3,
        },
      },
    ],
    srb1_5g_config: unused5g,
    srb2_5g_config: unused5g,
    five_qi_config: [],
  });
}
