from tests.lang.cmajor.std.running import assert_close, each_frame


def played(script, frames=12):
    """The right channel of a four-frame sound at half our rate."""
    (output,) = each_frame(
        ["player.out[1]"],
        frames,
        state="""node player = std::audio_data::SamplePlayer (std::audio_data::Stereo);
                 let data = float<2>[4] ((0, 2), (0, 4), (0, 6), (0, 8));""",
        step=f"""if (n == 1) player.content <- std::audio_data::Stereo (data, 24000.0);
                 {script} player.advance();""",
    )
    return output


def test_a_sound_is_resampled_and_plays_once():
    assert_close(played("", 13)[[*range(9), 11, 12]], [0, 2, 3, 4, 5, 6, 7, 8, 5, 0, 0], 1e-5)


def test_a_looped_sound_repeats_at_its_speed():
    script = "if (n == 0) { player.shouldLoop <- true; player.speedRatio <- 2.0f; }"
    assert_close(played(script), [0, 2, 4, 6, 8, 2, 4, 6, 8, 2, 4, 6], 1e-5)


def test_the_position_jumps_but_does_not_restart():
    assert_close(played("if (n == 2) player.position <- 2.75f; if (n == 7) player.position <- 0.0f;"),
                 [0, 2, 7.5, 6.5, 3.5, 0, 0, 0, 0, 0, 0, 0], 1e-5)  # fmt: skip
