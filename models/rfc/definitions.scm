;; The definitions table of the RFC model (Taylor, section 4).
;; H, late and the range "two" are the paper's; every other value is ours.
;; Amplitudes: Hz, st or erb. Durations: ms, or rel for a fraction of the syllable.
;; peak_pos: rel counts from the start of the syllable, ms from the start of the vowel.

(define Element H
  (rise_amp = 50 Hz) (fall_amp = 50 Hz) (rise_dur = 120 ms) (fall_dur = 160 ms) (peak_pos = 0.5 rel))
(define Element L
  (rise_amp = 15 Hz) (fall_amp = 15 Hz) (rise_dur = 160 ms) (fall_dur = 120 ms) (peak_pos = 0.5 rel))
(define Element B (rise_amp = 45 Hz) (rise_dur = 150 ms))
;; Plain connections decline: at the rate that makes fall_amp over a whole marked phrase.
(define Element C (fall_amp = 15 Hz))

(define Feature downstepped (rise_amp *= 0.5) (fall_amp *= 0.6))
(define Feature late (rise_dur += 100 ms) (peak_pos *= 1.8 rel))
(define Feature elevated (rise_amp += 20 Hz) (fall_amp += 20 Hz))
;; The next two have a low before the peak, so their rise lasts from there.
(define Feature scooped (rise_amp += 10 Hz) (fall_amp += 10 Hz) (peak_pos += 0.3 rel))
(define Feature trailing (peak_pos += 200 ms))
(define Feature antecedent (fall_amp += 25 Hz) (fall_dur -= 30 ms))
(define Feature initial (rise_amp *= 0.5) (rise_dur -= 70 ms))
;; A rising connection lasts as long as it can; rise_dur is the room that it claims when crowded.
(define Feature rising (rise_amp += 30 Hz) (rise_dur += 100 ms))

(define PitchRange one (min = 75 Hz) (max = 160 Hz))
(define PitchRange two (min = 90 Hz) (max = 220 Hz))
(define PitchRange three (min = 110 Hz) (max = 280 Hz))
