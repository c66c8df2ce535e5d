# Select a Sound and its TextGrid. Gives a PitchTier and the resynthesised Sound.
# The fields go to prosodyio in a file, one argument a line, so no shell ever sees them.

form Generate intonation (prosodyio)
    optionmenu Model 1
        option rfc
        option gussenhoven
        option dobnikar
        option johnson
        option sun
        option boosted
        option momel
    comment A tune such as Marianna=H marmalade=Hd,B. Empty: the tone tier, or rules.
    sentence Tune
    comment male, female, slt, slt-analysed or a speaker file. Empty: the range of the Sound.
    infile Speaker
    comment Parameters such as H.rise_amp=4 st H.peak_pos=0.7
    sentence Settings
endform

if numberOfSelected ("Sound") <> 1 or numberOfSelected ("TextGrid") <> 1
    exitScript: "Select one Sound and its TextGrid."
endif
sound = selected ("Sound")
grid = selected ("TextGrid")
name$ = selected$ ("Sound") + "_" + model$

if windows and praatVersion < 6317
    exitScript: "On Windows, Praat can start prosodyio only from version 6.3.17 on, and this is ",
    ... praatVersion$, ". Install a newer Praat.", newline$
endif

# Praat 7 lets a script write files and run a program only if the user trusts it.
if praatVersion >= 7000
    trusted = askForTrust ()
    if not trusted
        exitScript: "prosodyio needs your trust to save the Sound and run its program. ",
        ... "Allow it when Praat asks, or start Praat with --FULL-TRUST.", newline$
    endif
endif

# `prosodyio adapter praat --install` writes the path of the program beside this script.
command$ = "prosodyio"
if fileReadable ("command.txt")
    command$ = readFile$ ("command.txt")
endif

folder$ = temporaryDirectory$ + "/prosodyio-" + string$ (randomInteger (1, 1e12))
createDirectory: folder$

# A WAV starts at 0 s, so an extract that keeps its times is moved there and back.
selectObject: sound
start = Get start time
# It clips at 1 Pa and rounds off a faint Sound, so such a Sound is also scaled there and back.
peak = Get absolute extremum: 0, 0, "None"
gain = 1
if peak > 1 or (peak > 0 and peak < 0.01)
    gain = 0.5 / peak
endif
scaled = Copy: "scaled"
Formula: "self * gain"
Save as 24-bit WAV file: folder$ + "/in.wav"
removeObject: scaled
selectObject: grid
moved = Copy: "moved"
Shift times by: -start
Save as text file: folder$ + "/in.TextGrid"
removeObject: moved

arguments$ = folder$ + "/arguments.txt"
writeFileLine: arguments$, folder$, "/in.TextGrid", newline$, "--audio=", folder$, "/in.wav"
appendFileLine: arguments$, "--output=", folder$, "/out.PitchTier"
appendFileLine: arguments$, "--output=", folder$, "/out.wav"
appendFileLine: arguments$, "--model=", model$
if tune$ <> ""
    appendFileLine: arguments$, "--tune=", tune$
endif
# Praat counts a path that is typed in the form from the plug-in's folder. That is taken off again.
speaker$ = replace$ (speaker$, newline$, "", 0)
if startsWith (speaker$, defaultDirectory$) and not fileReadable (speaker$)
    typed$ = mid$ (speaker$, length (defaultDirectory$) + 1, length (speaker$))
    if index_regex (typed$, "^[/\\]")
        speaker$ = mid$ (typed$, 2, length (typed$))
    endif
endif
appendFileLine: arguments$, "--speaker-field=", speaker$
appendFileLine: arguments$, "--start-folder=", shellDirectory$
if index_regex (settings$, "\S")
    appendFileLine: arguments$, "--settings=", settings$
endif

if windows
    nocheck runSubprocess: command$, "adapter", "praat", "--serve", folder$
else
    nocheck runSubprocess: "/usr/bin/env", command$, "adapter", "praat", "--serve", folder$
endif

failure$ = ""
if fileReadable (folder$ + "/error.txt")
    failure$ = readFile$ (folder$ + "/error.txt")
elsif not fileReadable (folder$ + "/out.wav")
    failure$ = "no answer from " + command$ + "; run: prosodyio adapter praat --install"
else
    appendInfo: readFile$ (folder$ + "/notes.txt")
    pitch = Read from file: folder$ + "/out.PitchTier"
    Rename: name$
    Shift times by: start
    result = Read from file: folder$ + "/out.wav"
    Formula: "self / gain"
    Rename: name$
    Shift times by: start
endif

files = Create Strings as file list: "files", folder$ + "/*"
count = Get number of strings
for number to count
    file$ = Get string: number
    deleteFile: folder$ + "/" + file$
endfor
removeObject: files
deleteFile: folder$

if failure$ <> ""
    selectObject: sound, grid
    exitScript: "prosodyio: ", failure$, newline$
endif
selectObject: pitch, result
