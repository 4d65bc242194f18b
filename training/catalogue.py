# SPDX-License-Identifier: GPL-3.0-or-later
"""What the shipped weights are trained on. sources.tsv gives the credits and licences."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Music:
    """Instrumental tracks in a Debian package."""

    package: str
    pattern: str
    seconds: float  # Of each track


@dataclass(frozen=True)
class Speech:
    """Utterances in a source."""

    source: str
    speaker: str  # Matches the paths of utterances, and its groups tell the speakers apart
    takes: int  # Files to make of each speaker


# The folders of Speech's three sets. No speaker, recording or room is in two of them.
TRAINING, VALIDATION, TEST = "", "validation", "test"


@dataclass(frozen=True)
class Sounds:
    """Files in a source that go into one of Speech's pools as they are."""

    pool: str
    source: str
    pattern: str  # Matches their paths
    part: str = TRAINING


MUSIC = (
    Music("blobwars-data", "**/music/*", 150),
    Music("btanks-data", "**/tunes/*.ogg", 120),
    Music("colobot-common-sounds", "**/music/*.ogg", 90),
    Music("drascula-music", "**/audio/*.ogg", 120),
    Music("extremetuxracer-data", "**/music/*.ogg", 120),
    Music("freedroidrpg-data", "**/music/*.ogg", 90),
    Music("fretsonfire-songs-muldjord", "**/song.ogg", 300),
    Music("fretsonfire-songs-sectoid", "**/song.ogg", 300),
    Music("frozen-bubble-data", "**/snd/*zik*.ogg", 120),
    Music("hedgewars-data", "**/Music/*.ogg", 150),
    Music("hyperrogue-music", "**/music/*.ogg", 90),
    Music("neverball-common", "**/bgm/*.ogg", 120),
    Music("nexuiz-music", "**/*.ogg", 150),
    Music("planetblupi-music-ogg", "**/music/*.ogg", 120),
    Music("singularity-music", "**/music/*.ogg", 90),
    Music("supertux-data", "**/music/**/*.ogg", 100),
    Music("supertuxkart-data", "**/data/music/*.ogg", 180),
    Music("ufoai-music", "**/*.ogg", 60),
    Music("warmux-data", "**/music/**/*.ogg", 150),
    Music("warzone2100-music", "**/albums/**/*.opus", 90),
    Music("wesnoth-1.16-music", "**/music/*.ogg", 60),
    Music("xmoto-data", "**/Musics/*.ogg", 180),
)

# Techno and tracker modules, for the post-filter alone. The network has never heard them, so it
# errs on them as it does on a stranger's music.
SEQUENCED = (
    Music("biniax2-data", "**/*.it", 70),
    Music("bomberclone-data", "**/music/*", 70),
    Music("gl-117-data", "**/*.s3m", 70),
    Music("ironseed-data", "**/*.MOD", 70),
    Music("noiz2sa-data", "**/*.ogg", 70),
    Music("open-invaders-data", "**/*.mod", 70),
    Music("pekka-kana-2-data", "**/*.xm", 70),
    Music("pingus-data", "**/music/*", 70),
    Music("rafkill-data", "**/*.xm", 70),
    Music("ri-li-data", "**/*.xm", 70),
    Music("tecnoballz-data", "**/*.mod", 70),
    Music("titanion-data", "**/*.ogg", 70),
    Music("tumiki-fighters-data", "**/*.ogg", 70),
)

SPEECH = (
    Speech("asterisk-core-sounds-en-g722", r"/sounds/(\w+)/[^/]+\.g722", 10),
    Speech("asterisk-core-sounds-fr-g722", r"/sounds/(\w+)/[^/]+\.g722", 10),
    Speech("asterisk-core-sounds-it-g722", r"/sounds/(\w+)/[^/]+\.g722", 10),
    Speech("asterisk-core-sounds-ru-g722", r"/sounds/(\w+)/[^/]+\.g722", 10),
    Speech("fillets-ng-data-cs", r"/(cs)/\w+-([mv]|hs)-.*\.ogg", 20),
    Speech("fillets-ng-data-nl", r"/(nl)/\w+-([mv])-.*\.ogg", 24),
    Speech("hedgewars-data", r"/voices/(?!Robot|Classic|Default/)(\w+)/.*\.ogg", 3),
    Speech("klettres-data", r"/klettres/(\w+)/(?:syllab|alpha)/.*\.ogg", 4),
    Speech("ktuberling-data", r"/sounds/([a-z]+)/.*\.(?:ogg|wav|opus)", 4),
    Speech("tuxpaint-stamps-default", r"_desc_(be|bg|ca|da|el|es|fr|lt|nl|ro|ru)\.ogg", 8),
)

# Sounds that are neither voice nor music: a package, and what matches their paths.
NOISES = (
    ("btanks-data", r"/sounds/(?!.*(laugh|deadman|scream|zombie|horror)).*\.ogg"),
    ("colobot-common-sounds", r"/sounds/.*\.wav"),
    ("supertuxkart-data", r"/sfx/(?!Wilhelm|ugh|wee|sara|lenautile|goal|race_|gp_).*\.ogg"),
    ("tuxpaint-stamps-default", r"/stamps/(animals|vehicles|household|hobbies)/(?!.*_desc).*\.ogg"),
)

SOUND_FONTS = ("fluid-soundfont-gm", "musescore-general-soundfont-lossless")

# Tracks that may have a voice or a choir in them, as source/name. These are model-labelled, from
# spectrograms of what the network took for voice.
NOT_INSTRUMENTAL = (
    "colobot-common-sounds/music011", "drascula-music/track9", "drascula-music/track29",
    "drascula-music/track31", "hedgewars-data/Nature", "slakh/Track00001_S04",
    "slakh/Track01876_S06", "supertux-data/ghostforest2", "supertuxkart-data/alien_signal",
    "warmux-data/Mike_Errecart.-.Monkey-bubble", "wesnoth-1.16-music/elf-land",
    "wesnoth-1.16-music/weight_of_revenge",
)

# What docs/quality.md measures on, likewise.
HELD_OUT = (
    *(f"supertuxkart-data/{name}"
      for name in ("Lava", "alien_signal", "farm", "farm_f", "garden", "snowmountain", "xeon6")),
    *(f"pjs/pjs{number:03}_song" for number in range(1, 17)),
    "leaving_tonite/Take24_Vocals-1",
)

# The recordings' folders of voice are singing, but for these, with their songs for each file.
RECORDED_SPEECH = {"common_voice": 3, "libritts": 2, "sdap": 8, "thorsten": 5, "vctk": 2}

# Singing that is also given new tunes, with the songs for the whole folder.
RETUNED_SINGING = {"alys": 24, "erithacus": 12, "nit_song070": 6, "pockettorah": 50, "vocalset": 30,
                   "pjs": 30, "yuki": 16}

# Singing that keeps its tunes in other voices, likewise.
RECAST_SINGING = {"album": 75, "berklee": 15, "nit_song070": 30, "pockettorah": 216,
                  "pockettorah_trope": 40, "vocadito": 45, "vocalset": 89, "leaving_tonite": 40,
                  "pjs": 200}

# The recordings' folders of backing are single instruments, but for these.
RECORDED_BANDS = ("album", "jdukebox", "librosa")

# Voices that come with their effects and their stereo image, and may be many.
PRODUCED = ("album", "dagstuhl_choirset", "esmuc_choir")

# Voices whose second channel, if they have one, is a harmony.
HARMONISED = ("retuned", "sung_packages", "sung_recordings")

# The rest is for Speech, but for the weights of voice, backing and lead.
TALKERS = (
    Speech("gcompris", r"/(\w+)/(intro|words|geography|misc)/[^/]+\.ogg", 14),
    Speech("emodb", r"/wav/(\d\d)\w+\.wav", 6),
    Speech("redeclipse", r"/announcer/(female|male)/.*\.ogg", 3),
    *(Speech(speech.source, speech.speaker.replace("Robot|", "Robot|Singer|"), speech.takes)
      for speech in SPEECH),
)

# Music's weights, from which Speech's start, heard none of these either.
HELD_OUT_TALKERS = {
    "gcompris/kn": TEST, "gcompris/th": TEST, "gcompris/zh_CN": TEST,
    "gcompris/pt": VALIDATION, "gcompris/zh_TW": VALIDATION,
    "emodb/03": TEST, "emodb/08": TEST, "emodb/09": VALIDATION,
    "redeclipse/female": TEST, "redeclipse/male": TEST,
}

# Files with speech or music in them are left out by their names, and so are those that aren't free.
SOUNDS = (
    Sounds("noise", "esc10", r"/0(02|03|05|07|08|10) .*\.ogg"),
    Sounds("noise", "ambientsounds", r"/(?!wind).*\.ogg"),
    Sounds("noise", "cc_sounds",
           r"/CC-Sounds/(environment|humming|engine_working|fire/|vehicle/).*\.ogg"),
    Sounds("noise", "redeclipse", r"/ambience/(?!bart|jump|door|switch|tele|morph/door).*\.ogg"),
    Sounds("noise", "ufoai-sound", r"/ambience/(?!radiom|tv_news|disco|jingle|aliencom).*\.ogg"),
    Sounds("noise", "megaglest-data", r"/tilesets/(?!hell)\w+/sounds/\w*(day|night|wind)\w*\.ogg"),
    Sounds("noise", "scorched3d-data", r"/none/data/wav/misc/(apache|birds|f1|frogs|jet|t38).*"),
    Sounds("event", "megaglest-data", r"/tilesets/.*/(chicken|hawk|mudchute|owl|rooster|wolf).*"),
    Sounds("event", "scorched3d-data", r"/none/data/wav/misc/(bats|birdchirp|gull|wolf).*"),
    Sounds("event", "esc10", r"/00[19] .*\.ogg"),
    Sounds("event", "bucklespring-data", r"/wav/[0-3].-.\.wav"),
    Sounds("event", "cc_sounds", r"/CC-Sounds/(?!.*close_door_metal)(\w+_door|engine_st|explosion"
                                 r"|fire_gun|plmove|reload|smash|tool|vehicle_).*\.ogg"),
    Sounds("event", "ufoai-sound", r"/sound/(doors|footsteps|impact|weapons|misc/break).*\.ogg"),
    Sounds("event", "widelands-data", r"/sound/(?!.*tavern)(animals|farm|hammering|metal|mill"
                                      r"|sawmill|smiths|\w+cutting).*\.ogg"),
    *(Sounds("event", package, pattern) for package, pattern in NOISES
      if package != "supertuxkart-data"),
    Sounds("crowd", "etw-data", r"/(crowd/crowd\d+|snd/(crowd|fondo|boou))\.wav"),
    Sounds("singer", "hedgewars-data", r"/voices/Singer/.*\.ogg"),
    Sounds("singer", "hadzi_fia", r"/vowel_sustain/a/.*\.wav"),
    Sounds("singer", "nit_song070", r"/tests/data/.*f001_00[47]\.wav"),
    Sounds("room", "reverbjs", r"/(Basement|Domestic|Falkland|LadyChapel|MaesHowe|Purnodes|Spokane"
                               r"|Sports|StAndrews|StPatricks|TerrysTyping|Tyndall|Under)\w*\.wav"),

    Sounds("noise", "alarm_clock", r"/sfx/.*\.mp3", VALIDATION),
    Sounds("noise", "lincity-ng-data", r"/(Trafic|RailT|Harbor|Farm|FireSt).*2\.wav", VALIDATION),
    Sounds("event", "lugaru-data", r"/(Bark|Growl|Hawk|Rabbit|Clank|FootStep).*\.ogg", VALIDATION),
    Sounds("crowd", "lincity-ng-data", r"/SportsCroud.\.wav", VALIDATION),
    Sounds("music", "lincity-ng-data", r"/music/.*\.ogg", VALIDATION),
    Sounds("room", "reverbjs", r"/(EmptyApartment|SaintLawrence|Stairway)\w*\.wav", VALIDATION),

    Sounds("noise", "blanket", r"/sounds/(?!coffee|stream|\w+-noise).*\.ogg", TEST),
    Sounds("noise", "openrct2", r"/(rain|thunder_[12]|train_whistle_[12].*|bm_rc_.*|wood_rc_.*"
                                r"|hyper_rc_.*|hydrolics_tow_truck)\.flac", TEST),
    Sounds("event", "scratch", r"/Sounds/(Animal|Effects)/.*", TEST),
    Sounds("crowd", "blanket", r"/coffee-shop\.ogg", TEST),
    Sounds("crowd", "openrct2", r"/(crowd|scream_el_zadra)\.flac", TEST),
    Sounds("crowd", "libreoffice-common", r"/applause\.wav", TEST),
    Sounds("music", "lugaru-data", r"/Music.*\.ogg", TEST),
    Sounds("room", "toobamp", r"/reverb/(?!Koli).*\.wav", TEST),
)

# How often each folder is drawn from, within its pool. Any other goes by how much it holds.
WEIGHTS = {
    "voice/album": 15.0,
    "voice/alys": 1.0,
    "voice/berklee": 0.7,
    "voice/dagstuhl_choirset": 1.2,
    "voice/emvd": 1.5,
    "voice/erithacus": 0.7,
    "voice/hadzi_fia": 0.4,
    "voice/leaving_tonite": 5.0,
    "voice/merry_orks": 1.5,
    "voice/nit_song070": 2.0,
    "voice/pjs": 9.0,
    "voice/pockettorah": 9.0,
    "voice/pockettorah_trope": 2.0,
    "voice/recast": 26.0,
    "voice/retuned": 7.0,
    "voice/sms_tools": 0.4,
    "voice/spoken": 10.0,
    "voice/sung_packages": 18.0,
    "voice/sung_recordings": 18.0,
    "voice/synthetic": 12.0,
    "voice/vocadito": 2.0,
    "voice/vocalset": 7.0,
    "voice/vocobox": 0.4,
    "backing/album": 4.0,
    "backing/bands": 30.0,
    "backing/fretsonfire-songs-muldjord": 4.0,
    "backing/fretsonfire-songs-sectoid": 4.0,
    "backing/supertuxkart-data": 10.0,
    "lead/held": 4.0,
    "lead/noises": 2.5,
    "lead/solos": 12.0,
    "talker/emodb": 5.0,
    "talker/gcompris": 22.0,
    "talker/fillets-ng-data-cs": 4.0,
    "talker/fillets-ng-data-nl": 3.0,
    "talker/hedgewars-data": 3.0,
    "talker/synthetic": 2.0,
    "talker/whispers": 2.0,
    "crowd/applause": 1.5,
    "crowd/etw-data": 2.0,
    "crowd/voices": 8.0,
    "event/bucklespring-data": 0.8,
    "event/esc10": 2.0,
    "event/megaglest-data": 0.8,
    "event/scorched3d-data": 0.8,
    "event/tuxpaint-stamps-default": 3.5,
    "event/widelands-data": 1.5,
}
