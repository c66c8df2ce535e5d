;;; prosodyio inside Festival: replaces the Int_Targets stage with any of its models.
;;;
;;;   (prosodyio.use "dobnikar" "--set" "Fa=170")   the arguments are those of `generate`
;;;   (prosodyio.off)                               back to the voice's own method
;;;
;;; One helper process answers over two pipes, and ends when Festival closes them. Text and
;;; arguments travel through the pipe as data, so no shell ever sees them.

(defvar prosodyio.command (or (getenv "PROSODYIO") "prosodyio")
  "prosodyio.command
  The program that prosodyio.use starts.")

(defvar prosodyio::requests nil)
(defvar prosodyio::replies nil)
(defvar prosodyio::voice_method nil)
(defvar prosodyio::said nil)

(define (prosodyio.use . arguments)
  "(prosodyio.use MODEL ARGUMENT ...)
  Generate F0 with MODEL from now on, whatever the voice."
  (if (not prosodyio::requests) (prosodyio::start))
  (prosodyio::ask (cons "use" (mapcar prosodyio::text arguments)))
  ;; Every voice sets Int_Target_Method anew, so we stand in for the stage that reads it.
  (if (not prosodyio::voice_method)
      (begin
        (set! prosodyio::voice_method Int_Targets)
        (set! Int_Targets prosodyio::Int_Targets)))
  t)

(define (prosodyio.off)
  "(prosodyio.off)
  Restore the voice's own F0, and end the helper."
  (if prosodyio::voice_method (set! Int_Targets prosodyio::voice_method))
  (set! prosodyio::voice_method nil)
  (prosodyio::stop))

;;; The stage

(define (prosodyio::Int_Targets utt)
  ;; The voice's own Targets show its pitch range.
  (prosodyio::voice_method utt)
  (let ((method (prosodyio::synth_method)))
    (if (string-equal "HTS" method)
        (prosodyio::say_once "HTS voices ignore Targets, so the contour is the voice's own.")
        (begin
          (if (not (prosodyio::follows_targets method))
              (prosodyio::say_once
               (string-append "the synthesis method " method " is not known to follow Targets, "
                              "so the model may have no effect.")))
          (prosodyio::set_targets utt (prosodyio::ask (prosodyio::describe utt))))))
  utt)

(define (prosodyio::synth_method)
  ;; The parameter holds a name or a function.
  (let ((method (Parameter.get 'Synth_Method)))
    (cond ((or (symbol? method) (eq? 'string (typeof method))) (string-append method))
          ((and (symbol-bound? 'MBROLA_Synth) (eq? method MBROLA_Synth)) "MBROLA_Synth")
          (t "of this voice"))))

(define (prosodyio::follows_targets method)
  ;; None makes no sound. A clunits voice changes the pitch of its units under one join method.
  (or (member_string method '("UniSyn" "MBROLA_Synth" "None"))
      (and (string-equal "Cluster" method)
           (symbol-bound? 'clunits_params)
           (string-equal "modified_lpc" (get_param 'join_method clunits_params 'simple)))))

(define (prosodyio::say_once cause)
  (if (not (member_string cause prosodyio::said))
      (begin
        (format stderr "prosodyio: %s %s %s\n" cause
                "Save the utterance and its wave, and use WORLD:"
                "prosodyio generate x.utt --audio x.wav -o out.wav")
        (set! prosodyio::said (cons cause prosodyio::said)))))

(define (prosodyio::set_targets utt targets)
  (let ((segments (prosodyio::items utt 'Segment)) (number 0) (parent nil))
    ;; An F0 track that the voice's own method left would be spoken in place of the Targets.
    (if (member_string 'f0 (utt.relationnames utt)) (utt.relation.delete utt 'f0))
    (utt.relation.create utt 'Target)
    (mapcar
     (lambda (target)
       (while (< number (car target))
         (set! segments (cdr segments))
         (set! number (+ number 1))
         (set! parent nil))
       (if (not parent) (set! parent (utt.relation.append utt 'Target (car segments))))
       (let ((item (item.append_daughter parent)))
         (item.set_feat item "pos" (car (cdr target)))
         (item.set_feat item "f0" (car (cdr (cdr target))))))
     targets)))

;;; The utterance as tiers of (START END LABEL)

(define (prosodyio::describe utt)
  (let ((words (prosodyio::those prosodyio::spoken (prosodyio::items utt 'Word))))
    (list "utterance"
          (prosodyio::voice)
          (prosodyio::tier "phones" (prosodyio::items utt 'Segment) "segment" item.name)
          (prosodyio::tier "syllables" (prosodyio::items utt 'Syllable) "syllable"
                           (lambda (syllable)
                             (if (string-equal "1" (item.feat syllable "stress")) "'syl" "syl")))
          (prosodyio::tier "words" words "word" prosodyio::word_label)
          (prosodyio::tier "pos" words "word" (lambda (word) (item.feat word "pos")))
          (cons "tokens" (prosodyio::tokens utt words))
          (cons "phrases" (prosodyio::spans utt 'Phrase (lambda (phrase) "B")))
          (cons "events" (mapcar prosodyio::event (prosodyio::daughters utt 'Intonation)))
          (cons "targets"
                (mapcar (lambda (target) (list (item.feat target "pos") (item.feat target "f0")))
                        (prosodyio::daughters utt 'Target))))))

(define (prosodyio::tier name items unit label)
  (cons name
        (mapcar (lambda (item)
                  (list (item.feat item (string-append unit "_start"))
                        (item.feat item (string-append unit "_end"))
                        (prosodyio::text (label item))))
                items)))

(define (prosodyio::word_label word)
  ;; A token's punctuation follows the last of its spoken words.
  (let ((in_token (item.relation word 'Token)))
    (if (and in_token
             (not (and (item.next in_token) (prosodyio::spoken (item.next in_token))))
             (not (string-equal "0" (item.feat in_token "parent.punc"))))
        (string-append (item.name word) (item.feat in_token "parent.punc"))
        (item.name word))))

(define (prosodyio::tokens utt words)
  ;; An utterance of the type Words has none, so its words stand in.
  (or (prosodyio::spans utt 'Token
                        (lambda (token)
                          (string-append (prosodyio::feature token "prepunctuation")
                                         (item.name token)
                                         (prosodyio::feature token "punc"))))
      (cdr (prosodyio::tier "tokens" words "word" item.name))))

(define (prosodyio::spans utt relation label)
  ;; Each item of the relation that has spoken words, from the first of them to the last.
  (let ((spans nil))
    (mapcar (lambda (item)
              (let ((words (prosodyio::those prosodyio::spoken (item.daughters item))))
                (if words
                    (set! spans (cons (list (item.feat (car words) "word_start")
                                            (item.feat (car (last words)) "word_end")
                                            (label item))
                                      spans)))))
            (prosodyio::items utt relation))
    (reverse spans)))

(define (prosodyio::voice)
  ;; The voice's name, and the mean F0 that it declares, or 0.
  (list "voice"
        (prosodyio::text current-voice)
        (if (prosodyio::uses_regression) (get_param 'target_f0_mean int_lr_params 0) 0)))

(define (prosodyio::uses_regression)
  ;; int_lr_params may be left from another voice, so the method must be the one that reads it.
  (let ((method (Parameter.get 'Int_Target_Method)))
    (and (symbol-bound? 'int_lr_params)
         (or (eq? method Int_Targets_LR) (equal? "Int_Targets_LR" (prosodyio::text method))))))

(define (prosodyio::feature item name)
  ;; Festival gives 0 for a feature that is not there.
  (let ((value (string-append (item.feat item name))))
    (if (string-equal "0" value) "" value)))

(define (prosodyio::event event)
  (let ((syllable (item.parent event)))
    (list (/ (+ (item.feat syllable "syllable_start") (item.feat syllable "syllable_end")) 2)
          (prosodyio::text (item.name event)))))

(define (prosodyio::spoken word)
  (and (item.relation word 'SylStructure) (item.relation.daughters word 'SylStructure)))

(define (prosodyio::items utt relation)
  (and (member_string relation (utt.relationnames utt)) (utt.relation.items utt relation)))

(define (prosodyio::daughters utt relation)
  (prosodyio::those (lambda (item) (item.parent item)) (prosodyio::items utt relation)))

(define (prosodyio::those test items)
  (let ((kept nil))
    (mapcar (lambda (item) (if (test item) (set! kept (cons item kept)))) items)
    (reverse kept)))

(define (prosodyio::text value)
  (if (member (typeof value) '(string symbol)) (string-append value) (format nil "%l" value)))

;;; The helper

(define (prosodyio::start)
  (let ((folder (string-append (make_tmp_filename) ".prosodyio")))
    (let ((requests (string-append folder "/requests")) (replies (string-append folder "/replies")))
      (system (format nil "mkdir -m 700 %s && mkfifo %s %s && { %s adapter festival --serve <%s >%s & }"
                      (prosodyio::quoted folder) (prosodyio::quoted requests)
                      (prosodyio::quoted replies) (prosodyio::quoted prosodyio.command)
                      (prosodyio::quoted requests) (prosodyio::quoted replies)))
      (if (not (probe_file replies)) (prosodyio::fail "cannot make its pipes; check TMPDIR"))
      ;; Open for reading too, so that a helper that has died cannot take Festival with it.
      (set! prosodyio::requests (fopen requests "r+"))
      (set! prosodyio::replies (fopen replies "r"))
      (system (string-append "rm -r " (prosodyio::quoted folder))))))

(define (prosodyio::stop)
  (if prosodyio::requests (fclose prosodyio::requests))
  (if prosodyio::replies (fclose prosodyio::replies))
  (set! prosodyio::requests nil)
  (set! prosodyio::replies nil))

(define (prosodyio::ask request)
  (if (not prosodyio::requests) (prosodyio::fail "the helper has ended; call prosodyio.use again"))
  (format prosodyio::requests "%l\n" request)
  (putc 4 prosodyio::requests)
  (putc 10 prosodyio::requests)
  (fflush prosodyio::requests)
  (let ((reply (readfp prosodyio::replies)))
    (if (equal? reply (eof-val))
        (begin
          (prosodyio::stop)
          (prosodyio::fail
           (string-append "no answer from " prosodyio.command
                          "; put it on the PATH, or set prosodyio.command to its path"))))
    (mapcar (lambda (note) (format stderr "prosodyio: note: %s\n" note)) (car (cdr reply)))
    (if (car reply) (prosodyio::fail (car reply)))
    (cdr (cdr reply))))

(define (prosodyio::fail message)
  (format stderr "prosodyio: %s\n" message)
  (error "prosodyio failed"))

(define (prosodyio::quoted text)
  ;; One word of the shell.
  (if (string-matches text ".*'.*")
      (string-append (prosodyio::quoted (string-before text "'")) "\\'"
                     (prosodyio::quoted (string-after text "'")))
      (string-append "'" text "'")))

(provide 'prosodyio)
