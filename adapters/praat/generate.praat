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
    sentence Speaker
    comment Parameters such as H.rise_amp=4 st H.peak_pos=0.7
    sentence Settings
endform

if numberOfSelected ("Sound") <> 1 or numberOfSelected ("TextGrid") <> 1
    exitScript: "Select one Sound and its TextGrid."
endif
sound = selected ("Sound")
grid = selected ("TextGrid")
name$ = selected$ ("Sound") + "_" + model$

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
Save as 24-bit WAV file: folder$ + "/in.wav"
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
if speaker$ <> ""
    appendFileLine: arguments$, "--speaker=", speaker$
endif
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
