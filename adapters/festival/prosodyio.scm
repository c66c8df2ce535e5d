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
(defvar prosodyio::arguments nil)
(defvar prosodyio::originals nil)
(defvar prosodyio::carried nil)
(defvar prosodyio::said nil)

(define (prosodyio.use . arguments)
  "(prosodyio.use MODEL ARGUMENT ...)
  Generate F0 with MODEL from now on, whatever the voice."
  (let ((request (cons "use" (mapcar prosodyio::text arguments))))
    (if (not (prosodyio::is_running)) (prosodyio::start))
    (let ((reply (prosodyio::ask request)))
      (if (car reply) (prosodyio::fail (car reply)))
      (set! prosodyio::arguments request)
      (prosodyio::restore)
      ;; Every voice sets Int_Target_Method anew, so we stand in for the stage that reads it.
      (prosodyio::replace 'Int_Targets prosodyio::Int_Targets)
      (prosodyio::replace 'Intonation prosodyio::Intonation)
      (prosodyio::replace 'Phrasify prosodyio::Phrasify)
      ;; Under literal=yes, the text and SABLE stay as Festival reads them.
      (if (not (car (cdr reply)))
          (begin (prosodyio::keep_reporting_clauses) (prosodyio::extend_sable)))))
  t)

(define (prosodyio.off)
  "(prosodyio.off)
  Restore the voice's own F0, and end the helper."
  (prosodyio::restore)
  (prosodyio::stop))

(define (prosodyio::keep_reporting_clauses)
  ;; Festival ends an utterance at every ? and !, and would part "Why?" from: she asked.
  (prosodyio::replace
   'eou_tree
   (list '(punc matches "[?!]+[\"']+")
         (list '(n.name matches "[a-z].*") '((0)) eou_tree)
         eou_tree)))

(define (prosodyio::replace name value)
  (set! prosodyio::originals (cons (list name (symbol-value name)) prosodyio::originals))
  (set-symbol-value! name value))

(define (prosodyio::original name)
  (car (cdr (assoc name prosodyio::originals))))

(define (prosodyio::restore)
  (mapcar (lambda (original) (set-symbol-value! (car original) (car (cdr original))))
          prosodyio::originals)
  (set! prosodyio::originals nil))

;;; The stages

(define (prosodyio::Phrasify utt)
  ;; Festival 2.5's own crashes on an utterance of the type Words, which has no tokens.
  (if (not (member_string 'Token (utt.relationnames utt)))
      (begin
        (utt.relation.create utt 'Token)
        (mapcar (lambda (word)
                  (item.append_daughter (utt.relation.append utt 'Token (list (item.name word)))
                                        word))
                (prosodyio::items utt 'Word))))
  ((prosodyio::original 'Phrasify) utt))

(define (prosodyio::Intonation utt)
  ;; Festival 2.5's own fails to return an utterance whose accents were given.
  ((prosodyio::original 'Intonation) utt)
  utt)

(define (prosodyio::Int_Targets utt)
  ;; The voice's own Targets show its level, and are spoken if ours fail.
  ((prosodyio::original 'Int_Targets) utt)
  (let ((method (prosodyio::synth_method)))
    (if (string-equal "HTS" method)
        (prosodyio::say_once "HTS voices ignore Targets, so the contour is the voice's own.")
        (begin
          (if (not (prosodyio::follows_targets method))
              (prosodyio::say_once
               (string-append "the synthesis method " method " is not known to follow Targets, "
                              "so the model may have no effect.")))
          (prosodyio::replace_targets utt))))
  utt)

(define (prosodyio::replace_targets utt)
  ;; After any Scheme error Festival closes all files, and so ends the helper.
  (if (not (prosodyio::is_running))
      (begin (prosodyio::start) (prosodyio::ask prosodyio::arguments)))
  (let ((reply (prosodyio::ask (prosodyio::describe utt))))
    (if (car reply)
        (format stderr "prosodyio: warning: this sentence keeps the voice's own F0: %s\n"
                (car reply))
        (prosodyio::set_targets utt (cdr reply)))))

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
          (cons "tokens" (prosodyio::spans utt 'Token prosodyio::token_label))
          (cons "requests" (mapcar prosodyio::request words))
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
  (if (prosodyio::ends_token word)
      (string-append (item.name word) (prosodyio::feature word "R:Token.parent.punc"))
      (item.name word)))

(define (prosodyio::token_label token)
  ;; Punctuation after a space or a closing tag, as in <EMPH>no</EMPH>? is a token of its own.
  (let ((next (item.next token)))
    (if (and next
             (not (prosodyio::those prosodyio::spoken (item.daughters next)))
             (string-matches (prosodyio::written next) "[\"']*\\([-.,;:?!)]\\|—\\|–\\|…\\).*"))
        (string-append (prosodyio::written token) " " (prosodyio::written next))
        (prosodyio::written token))))

(define (prosodyio::written token)
  (string-append (prosodyio::feature token "prepunctuation")
                 (item.name token)
                 (prosodyio::feature token "punc")))

(define (prosodyio::request word)
  ;; (START END ((NAME VALUE) ...)), with the features that were given to a word or its token.
  (let ((features (list (list "pbreak" (prosodyio::given_break word)))))
    (mapcar (lambda (name)
              (mapcar (lambda (path)
                        (let ((value (prosodyio::feature word (string-append path name))))
                          (if (not (string-equal "" value))
                              (set! features (cons (list name value) features)))))
                      '("" "R:Token.parent.")))
            '("EMPH" "accent" "tone" "prosodyio_emphasis" "prosodyio_pitch" "prosodyio_range"))
    (list (item.feat word "word_start") (item.feat word "word_end") features)))

(define (prosodyio::given_break word)
  ;; A word's own pbreak is a guess. Only in an utterance of the type Phrase are tokens in phrases.
  (let ((token (and (prosodyio::ends_token word) (item.relation.parent word 'Token))))
    (cond ((not token) "")
          ((not (item.relation token 'Phrase)) (prosodyio::feature token "pbreak"))
          ((item.relation.next token 'Phrase) "NB")
          (t "B"))))

(define (prosodyio::ends_token word)
  (let ((in_token (item.relation word 'Token)))
    (and in_token (not (and (item.next in_token) (prosodyio::spoken (item.next in_token)))))))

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
  (let ((value (prosodyio::text (item.feat item name))))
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

;;; SABLE

(define (prosodyio::extend_sable)
  ;; Festival drops the level of EMPH, and ends the utterance at each PITCH tag. We keep both as
  ;; features of the tokens, so that a sentence stays whole.
  (if (member 'rxp *modules*)
      (begin
        (require 'sable-mode)
        (prosodyio::add_hook 'xxml_token_hooks prosodyio::mark_token)
        (prosodyio::add_hook 'xxml_hooks prosodyio::carry_features)
        (prosodyio::replace
         'sable_elements
         (append
          (list (append (assoc_string "(EMPH" sable_elements)
                        '((prosodyio::set_word_feature "prosodyio_emphasis"
                                                       (car (xxml_attval "LEVEL" ATTLIST)))
                          UTT)))
          '(("(PITCH" (ATTLIST UTT) (prosodyio::open_pitch ATTLIST) UTT)
            (")PITCH" (ATTLIST UTT) (set! xxml_word_features (sable_pop_word_features)) UTT))
          sable_elements)))))

(define (prosodyio::add_hook name hook)
  ;; The variable holds a list of functions, or a single one.
  (let ((hooks (symbol-value name)))
    (prosodyio::replace name (cons hook (if (or (null hooks) (consp hooks)) hooks (list hooks))))))

(define (prosodyio::mark_token token)
  (item.set_feat token "prosodyio_marked" 1)
  token)

(define (prosodyio::carry_features utt)
  ;; Festival finds the end of a sentence at the next token, which it then makes anew, without the
  ;; features that are in force now.
  (let ((token (utt.relation.first utt 'Token)))
    (if (and token (not (item.feat.present token "prosodyio_marked")))
        (mapcar (lambda (feature) (item.set_feat token (car feature) (car (cdr feature))))
                prosodyio::carried)))
  (set! prosodyio::carried xxml_word_features)
  utt)

(define (prosodyio::open_pitch attributes)
  (sable_push_word_features)
  (mapcar (lambda (name)
            (prosodyio::scale "prosodyio_pitch" (car (xxml_attval name attributes))
                              sable_pitch_base_map sable_pitch_base_original))
          '("BASE" "MIDDLE"))
  (prosodyio::scale "prosodyio_range" (car (xxml_attval "RANGE" attributes))
                    sable_pitch_range_map sable_pitch_range_original))

(define (prosodyio::scale feature value names voice_hz)
  ;; The feature holds a ratio to the voice's own. A VALUE is in Hz, a percentage, or one of NAMES.
  (let ((hz (* voice_hz (sable_find_fval feature xxml_word_features 1.0))))
    (if (and value (> voice_hz 0))
        (prosodyio::set_word_feature feature
                                     (/ (sable_interpret_param value names hz hz) voice_hz)))))

(define (prosodyio::set_word_feature name value)
  (set! xxml_word_features
        (cons (list name (or value ""))
              (prosodyio::those (lambda (feature) (not (string-equal name (car feature))))
                                xxml_word_features))))

;;; The helper

(define (prosodyio::is_running)
  ;; A short request finds a dead helper, whose pipe a long one would fill. A closed file prints
  ;; without its name.
  (and prosodyio::requests
       (string-matches (format nil "%l" prosodyio::requests) ".*/requests>")
       (not (car (prosodyio::ask '("ping"))))))

(define (prosodyio::start)
  (prosodyio::stop)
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
  ;; (ERROR-OR-NIL VALUE ...)
  (let ((reply (and prosodyio::requests (prosodyio::exchange request))))
    (if (consp reply)
        (begin
          (mapcar (lambda (note) (format stderr "prosodyio: note: %s\n" note)) (car (cdr reply)))
          (cons (car reply) (cdr (cdr reply))))
        (begin
          (prosodyio::stop)
          (list (string-append "no answer from " prosodyio.command
                               "; put it on the PATH, or set prosodyio.command to its path"))))))

(define (prosodyio::exchange request)
  (format prosodyio::requests "%l\n" request)
  (putc 4 prosodyio::requests)
  (putc 10 prosodyio::requests)
  (fflush prosodyio::requests)
  (let ((reply (readfp prosodyio::replies)))
    (and (not (equal? reply (eof-val))) reply)))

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
