add_test_folder(io tvdenoise_io)
add_test_folder(cli tvdenoise_cli)
