/* Snapping and text for parameters, as the instrument does them. */

const patch_parameter* patch_parameter_at (int index)
{
    return index >= 0 && index < PATCH_PARAMETER_COUNT ? patch_parameters + index : NULL;
}

static float patch_limited (const patch_parameter* parameter, double value)
{
    return (float) fmax (fmin (parameter->minimum, parameter->maximum), fmin (value, fmax (parameter->minimum, parameter->maximum)));
}

static int patch_option_index (const patch_parameter* parameter, float value)
{
    double span = (double) parameter->maximum - parameter->minimum;
    float share = span != 0 ? (float) (((double) patch_limited (parameter, value) - parameter->minimum) / span) : 0;

    return cmaj_min_i32 ((int) ((float) parameter->options * share), parameter->options - 1);
}

static float patch_option_value (const patch_parameter* parameter, int option)
{
    float offset = (parameter->maximum - parameter->minimum) * (float) option / (float) (parameter->options - 1);
    float value = patch_limited (parameter, (double) parameter->minimum + offset);

    return parameter->type == 'i' || parameter->type == 'q' ? roundf (value) : value;
}

float patch_snap_parameter (int index, float value)
{
    const patch_parameter* parameter = patch_parameter_at (index);

    if (! parameter || value != value)
        return parameter ? parameter->initial : 0;

    if (parameter->options)
        return patch_option_value (parameter, patch_option_index (parameter, value));

    value = patch_limited (parameter, value);

    if (parameter->step > 0 && isfinite (value / parameter->step))
        value = roundf (value / parameter->step) * parameter->step;

    return patch_limited (parameter, value);
}

/* The fewest decimals that give the same float back, with at least one. Returns where the point is. */
static char* patch_write_shortest (float magnitude, char* digits, size_t size)
{
    char* point;

    for (int decimals = 1; decimals < 50; ++decimals)
        if (snprintf (digits, size, "%.*f", decimals, magnitude) < 0 || strtof (digits, NULL) == magnitude)
            break;

    point = digits + strspn (digits, "0123456789");
    *point = '.'; /* whatever the locale's is */
    return point;
}

/* Fills in one "%+Nd" or "%+Nf". `width` is -1 when it has no digits. */
static void patch_write_number (float value, int plus, int width, char letter, char* number, size_t size)
{
    char digits[112];
    const char* sign = value < 0 && (letter == 'f' || value <= -0.5f) ? "-" : plus ? "+" : "";

    if (letter == 'd')
    {
        snprintf (digits, sizeof (digits), "%0*.0f", cmaj_max_i32 (width, 0), round (fabs (value)));
    }
    else
    {
        char* point = patch_write_shortest (fabsf (value), digits, sizeof (digits));
        size_t decimals = strlen (point + 1);

        if (width > 0)
            for (decimals = (size_t) cmaj_min_i32 ((int) decimals, width); decimals > 1 && point[decimals] == '0';)
                --decimals;

        point[width == 0 || (width < 0 && strcmp (point, ".0") == 0) ? 0 : decimals + 1] = 0;
    }

    snprintf (number, size, "%s%s", sign, digits);
}

void patch_format_parameter (int index, float value, char* text, int size)
{
    const patch_parameter* parameter = patch_parameter_at (index);
    const char* format = ! parameter ? "" : *parameter->text ? parameter->text : "%99f";
    int length = 0;

    value = patch_snap_parameter (index, value);

    if (parameter && parameter->labels)
        format = parameter->labels[patch_option_index (parameter, value)];

    while (*format && length < size - 1)
    {
        char piece[128] = { *format, 0 };

        if (*format++ == '%' && ! parameter->labels)
        {
            int plus = *format == '+', digits = (int) strspn (format + plus, "0123456789");
            char letter = format[plus + digits];

            if (digits <= 2 && (letter == 'd' || letter == 'f'))
            {
                patch_write_number (value, plus, digits ? atoi (format + plus) : -1, letter, piece, sizeof (piece));
                format += plus + digits + 1;
            }
        }

        for (const char* character = piece; *character && length < size - 1;)
            text[length++] = *character++;
    }

    if (size > 0)
        text[length] = 0;
}

static int patch_equals_ignoring_case (const char* a, const char* b)
{
    while (*a && tolower ((unsigned char) *a) == tolower ((unsigned char) *b))
        ++a, ++b;

    return ! *a && ! *b;
}

int patch_parse_parameter (int index, const char* text, float* value)
{
    const patch_parameter* parameter = patch_parameter_at (index);
    char number[64], *end;

    if (! parameter)
        return 0;

    for (int option = 0; parameter->labels && option < parameter->options; ++option)
        if (patch_equals_ignoring_case (parameter->labels[option], text))
            return *value = patch_option_value (parameter, option), 1;

    snprintf (number, sizeof (number), "%s", text + strcspn (text, "+-.0123456789"));

    if ((end = strchr (number, '.')))
        *end = *localeconv()->decimal_point;

    *value = patch_snap_parameter (index, strtof (number, &end));
    return end != number;
}
